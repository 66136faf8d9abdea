import { Lifetime } from '../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../protocol/failures/failure.ts';
import { type Begin, follow, type Observer } from '../../protocol/files/client.ts';
import type { Arrival } from '../../protocol/files/messages.ts';
import type { GatewayApi } from './gateway-api.ts';
import { machineSocket } from './gateway-link.ts';

export type Direction = 'upload' | 'download';

/** Moves files into or out of a guest. Rejects with a `FailureError`. */
export function transfer(
  api: GatewayApi,
  machineId: string,
  direction: Direction,
  begin: Begin,
  progress: Observer['progress'],
): Promise<Arrival> {
  const lifetime = new Lifetime();
  const socket = machineSocket(api, machineId, `files/${direction}`, lifetime);
  return new Promise<Arrival>((done, reject) => {
    const fail = (failure: Failure) => reject(new FailureError(failure));
    lifetime.add(() => socket.loss && fail(socket.loss));
    follow({ on: socket.on.bind(socket), send: socket.send.bind(socket), fail }, begin, { done, progress });
  }).finally(() => lifetime.end());
}
