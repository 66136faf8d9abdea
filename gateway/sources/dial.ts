import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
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

/** A TCP port, or the path of a Unix socket or a Windows pipe. */
export type Endpoint = Address | { readonly path: string };

/** Resolves once connected. Failures are Node's, unless they are explained already. */
export type Connect<Stream = Socket> = (endpoint: Endpoint, signal: AbortSignal) => Promise<Stream>;

export const connectDirectly: Connect = async (endpoint, signal) => {
  // Its owner hears of an error by its closing.
  const socket = connect({ ...endpoint, ...SOCKET_OPTIONS }).on('error', () => {});
  try {
    await once(socket, 'connect', { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
};

/** Gives up at the end of the lifetime, or with the code ETIMEDOUT. */
export async function connectInTime<Stream extends Duplex>(
  open: Connect<Stream>,
  endpoint: Endpoint,
  lifetime: Lifetime,
): Promise<Stream> {
  const attempt = lifetime.child();
  const giveUp = new AbortController();
  // After the gateway itself has stood still, timers run before it looks at its sockets.
  const timer = setTimeout(() => setImmediate(() => attempt.end()), DIAL_TIMEOUT_MS);
  attempt.add(() => {
    clearTimeout(timer);
    giveUp.abort();
  });
  try {
    return await open(endpoint, giveUp.signal);
  } catch (error) {
    throw attempt.ended ? Object.assign(new Error('no answer'), { code: 'ETIMEDOUT' }) : error;
  } finally {
    attempt.end();
  }
}

/** Opens a socket, which is then the caller's. Speak at once: an idle socket freezes a VM's input. */
export const dial = (address: Address, lifetime: Lifetime, open = connectDirectly): Promise<Socket> =>
  connectInTime(open, address, lifetime).catch((error) => {
    if (error instanceof FailureError) throw error;
    throw new FailureError(lifetime.ended ? abandoned() : explain(error.code, address));
  });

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
