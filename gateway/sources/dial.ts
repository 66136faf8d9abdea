import { connect, type Socket } from 'node:net';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../protocol/failures/failure.ts';
import {
  abandoned,
  dialTimedOut,
  hostNameNotFound,
  notListening,
  serverUnreachable,
} from '../../protocol/failures/sources.ts';
import { formatAddress } from '../config/address.ts';
import type { Address } from '../config/settings.ts';

export const DIAL_TIMEOUT_MS = 10_000;
export const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 15_000 };

export const connectDirectly = (endpoint: Address | { readonly path: string }): Socket =>
  connect({ ...endpoint, ...SOCKET_OPTIONS });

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
      if (socket.connecting) fail(abandoned());
    });
  });
}

function explain(code: string | undefined, address: Address): Failure {
  const server = formatAddress(address);
  switch (code) {
    case 'ECONNREFUSED':
      return notListening({ server });
    case 'ETIMEDOUT':
      return dialTimedOut({ server });
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return hostNameNotFound({ host: address.host });
    default:
      return serverUnreachable({ server, reason: String(code) });
  }
}
