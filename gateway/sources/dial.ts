import { connect, type Socket } from 'node:net';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../protocol/relay/failure.ts';
import { formatAddress } from '../config/address.ts';
import type { Address } from '../config/settings.ts';

export const DIAL_TIMEOUT_MS = 10_000;
export const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 15_000 };

export const connectDirectly = (endpoint: Address | { readonly path: string }): Socket =>
  connect({ ...endpoint, ...SOCKET_OPTIONS });

export const ABANDONED: Failure = {
  code: 'connection-lost',
  message: 'The attempt to connect was abandoned.',
  nextStep: 'Connect again.',
};

/** Opens a socket, which is then the caller's. Speak at once: an idle socket freezes a VM's input. */
export function dial(
  address: Address,
  lifetime: Lifetime,
  open: (address: Address) => Socket = connectDirectly,
): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const attempt = lifetime.child();
    const socket = open(address);
    const fail = (failure: Failure) => {
      reject(new FailureError(failure));
      socket.destroy();
      attempt.end();
    };
    const timeOut = () => attempt.ended || fail(explain('ETIMEDOUT', address));
    // After the gateway itself has stood still, timers run before it looks at its sockets.
    const timer = setTimeout(() => setImmediate(timeOut), DIAL_TIMEOUT_MS);
    socket.on('error', ({ code }: NodeJS.ErrnoException) => attempt.ended || fail(explain(code, address)));
    socket.once('connect', () => {
      resolve(socket);
      attempt.end();
    });
    attempt.add(() => {
      clearTimeout(timer);
      if (socket.connecting) fail(ABANDONED);
    });
  });
}

function explain(code: string | undefined, address: Address): Failure {
  const name = formatAddress(address);
  switch (code) {
    case 'ECONNREFUSED':
      return {
        code: 'not-listening',
        message: `Nothing is listening at ${name}.`,
        nextStep: 'Check that the VM is running, and that its remote display (VRDE) is on and has this port.',
      };
    case 'ETIMEDOUT':
      return {
        code: 'timeout',
        message: `The connection to ${name} timed out.`,
        nextStep: 'Check that its host is up, and that no firewall drops this port.',
      };
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return {
        code: 'unreachable',
        message: `The gateway cannot find the host name ${address.host}.`,
        nextStep: 'Check its spelling, or give an IP address.',
      };
    default:
      return {
        code: 'unreachable',
        message: `The gateway cannot reach ${name} (${code}).`,
        nextStep: "Check the network between the gateway and the machine's host.",
      };
  }
}
