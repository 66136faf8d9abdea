import type { Duplex } from 'node:stream';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import {
  portClosed,
  portNotListening,
  portUnreachable,
  socketUnopenable,
} from '../../../protocol/failures/serial.ts';
import { formatAddress } from '../../config/address.ts';
import type { SerialAddress } from '../../config/settings.ts';
import { connectDirectly, DIAL_TIMEOUT_MS } from '../../sources/dial.ts';

/** Those that may pass by themselves. */
export const DIAL_FAILURES = [portClosed, portNotListening, portUnreachable, socketUnopenable];

/** Connects to a serial port. The connection and the lifetime then end together. Nothing is read yet. */
export function dialPort(
  endpoint: SerialAddress,
  lifetime: Lifetime,
  connect: (endpoint: SerialAddress) => Duplex = connectDirectly,
): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    const socket = connect(endpoint);
    const attempt = lifetime.child();
    const fail = (code?: string) => {
      reject(explain(code, endpoint));
      attempt.end();
    };
    const deadline = setTimeout(fail, DIAL_TIMEOUT_MS, 'ETIMEDOUT');
    attempt.add(() => {
      clearTimeout(deadline);
      socket.destroy();
      reject(portClosed.error());
    });
    socket.on('error', ({ code }: NodeJS.ErrnoException) => fail(code));
    socket.once('connect', () => {
      clearTimeout(deadline);
      // Unwritten input must not keep a port that has ended its side.
      socket.on('end', () => lifetime.end()).on('close', () => lifetime.end());
      resolve(socket);
    });
  });
}

function explain(code: string | undefined, endpoint: SerialAddress): Error {
  const address = 'path' in endpoint ? endpoint.path : formatAddress(endpoint);
  if (code === 'ECONNREFUSED' || code === 'ENOENT') return portNotListening.error({ address });
  return ('path' in endpoint ? socketUnopenable : portUnreachable).error({ address, reason: String(code) });
}
