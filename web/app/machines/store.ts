import { signal } from '@preact/signals';
import { useRef } from 'preact/hooks';
import type { MachineChanges, MachineSummary } from '../../../protocol/api/machines.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { gatewaySilent } from '../../../protocol/failures/page.ts';
import { type Attempt, Reconnector } from '../../socket/reconnector.ts';
import { WatchedSocket } from '../../socket/watched-socket.ts';
import { type ApiError, request } from '../request.ts';

/** By id; undefined until the gateway has answered. A summary that has not changed keeps its identity. */
export const machines = signal<ReadonlyMap<string, MachineSummary>>();

/** Why `machines` may be out of date. */
export const outage = signal<Failure>();

/** A machine that drops off the list, as all do while a gateway restarts, keeps its console. Key the caller by `id`. */
export function useLastSeen(id: string): MachineSummary | undefined {
  const lastSeen = useRef<MachineSummary>(undefined);
  const listed = machines.value?.get(id);
  lastSeen.current = listed ?? lastSeen.current;
  const gone = { available: false, reason: 'The gateway no longer lists this machine.' };
  return listed ?? (lastSeen.current && { ...lastSeen.current, state: 'unknown', console: gone });
}

const byId = (summaries: readonly MachineSummary[]) => summaries.map((each) => [each.id, each] as const);

/** Keeps `machines` current, until the returned function is called. */
export function watchMachines(): () => void {
  const lifetime = new Lifetime();
  new Reconnector(lifetime, { connect });
  return () => {
    lifetime.end();
    machines.value = undefined;
    outage.value = undefined;
  };
}

/** HTTP goes first: it can say why it was refused, and it passes a proxy that stops WebSockets. */
async function connect(attempt: Attempt): Promise<void> {
  try {
    const summaries = await request('GET /api/machines');
    if (attempt.lifetime.ended) return;
    machines.value = new Map(byId(summaries));
    outage.value = undefined;
    listen(attempt);
  } catch (error) {
    if (attempt.lifetime.ended) return;
    outage.value = error as ApiError;
    attempt.fail(outage.value);
  }
}

function listen(attempt: Attempt): void {
  const socket = new WatchedSocket(attempt, { url: new URL('api/events', document.baseURI), probe: '{}' });
  let known: Map<string, MachineSummary> | undefined;
  socket.onStallChange((stalled) => {
    outage.value = stalled ? gatewaySilent() : undefined;
  });
  socket.onData((text) => {
    const { changed, removed }: MachineChanges = JSON.parse(text as string);
    if (!known) attempt.succeed();
    else if (changed.length + removed.length === 0) return;
    known = new Map([...(known ?? []), ...byId(changed)]);
    for (const id of removed) known.delete(id);
    machines.value = known;
  });
}
