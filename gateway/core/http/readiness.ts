import { databaseAway, shuttingDown } from '../../../protocol/failures/request.ts';
import type { Coordination } from '../../store/coordination.ts';
import type { Departure } from './departure.ts';
import { route } from './route.ts';
import type { HttpServer } from './server.ts';

/** Answers from memory, so that strangers cannot load the store with it. */
export function addReadinessRoute(
  http: HttpServer,
  departure: Pick<Departure, 'begun'>,
  coordination: Pick<Coordination, 'reachable'>,
): void {
  route(http, 'GET /readyz', () => {
    if (departure.begun) throw shuttingDown.error();
    if (!coordination.reachable) throw databaseAway.error();
    return { status: 'ready' };
  });
}
