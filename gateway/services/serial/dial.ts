import type { Duplex } from 'node:stream';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import {
  portClosed,
  portNotListening,
  portUnreachable,
  socketUnopenable,
} from '../../../protocol/failures/serial.ts';
import { formatAddress } from '../../config/address.ts';
import type { SerialAddress } from '../../config/settings.ts';
import { type Connect, connectDirectly, connectInTime } from '../../sources/dial.ts';

/** Those that may pass by themselves. */
export const DIAL_FAILURES = [portClosed, portNotListening, portUnreachable, socketUnopenable];

/** Connects to a serial port. The connection and the lifetime then end together. Nothing is read yet. */
export async function dialPort(
  endpoint: SerialAddress,
  lifetime: Lifetime,
  connect: Connect<Duplex> = connectDirectly,
): Promise<Duplex> {
  const socket = await connectInTime(connect, endpoint, lifetime).catch((error) => {
    if (error instanceof FailureError) throw error;
    throw lifetime.ended ? portClosed.error() : explain(error.code, endpoint);
  });
  lifetime.add(() => socket.destroy());
  if (lifetime.ended) throw portClosed.error();
  // Unwritten input must not keep a port that has ended its side.
  return socket.on('end', () => lifetime.end()).on('close', () => lifetime.end());
}

function explain(code: string | undefined, endpoint: SerialAddress): Error {
  const address = 'path' in endpoint ? endpoint.path : formatAddress(endpoint);
  if (code === 'ECONNREFUSED' || code === 'ENOENT') return portNotListening.error({ address });
  return ('path' in endpoint ? socketUnopenable : portUnreachable).error({ address, reason: String(code) });
}
