import { createHash } from 'node:crypto';
import type { LiveSession } from '../../../protocol/api/live-sessions.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { sessionEnded } from '../../../protocol/failures/sharing.ts';
import { isVisitor } from '../../core/access/principal.ts';
import type { ConsoleFeature, Viewer } from '../../core/consoles/console-feature.ts';
import type { Machine } from '../../core/machines/machine.ts';

type Place = { readonly monitor: number } | { readonly serialPort: number };

interface Session {
  readonly machine: Machine;
  /** Oldest first. */
  readonly viewers: Map<Viewer, Place & { readonly since: number }>;
}

export type OwnSession = Omit<LiveSession, 'you' | 'gateway'> & { readonly principalId: string };

/** Who is at the machines that this gateway holds. */
export class LiveSessions {
  readonly #sessions = new Map<string, Session>();

  readonly feature: ConsoleFeature = ({ machine, monitor }) => ({
    join: (viewer) => this.#add(viewer, machine, { monitor }),
  });

  readonly atPort = (viewer: Viewer, machine: Machine, serialPort: number): void =>
    this.#add(viewer, machine, { serialPort });

  #add(viewer: Viewer, machine: Machine, place: Place): void {
    const id = idOf(viewer, machine);
    const session = this.#sessions.get(id) ?? { machine, viewers: new Map() };
    this.#sessions.set(id, session);
    session.viewers.set(viewer, { ...place, since: Date.now() });
    viewer.lifetime.add(() => {
      session.viewers.delete(viewer);
      if (session.viewers.size === 0) this.#sessions.delete(id);
    });
  }

  list(): OwnSession[] {
    return [...this.#sessions].map(([id, session]) => describe(id, session));
  }

  /** Returns what it has ended, if anything. */
  end(id: string, by: string): OwnSession[] {
    const session = this.#sessions.get(id);
    if (!session) return [];
    const ended = [describe(id, session)];
    for (const viewer of [...session.viewers.keys()]) viewer.fail(sessionEnded({ by }));
    return ended;
  }
}

const idOf = ({ principal }: Viewer, { summary }: Machine): string =>
  createHash('sha256')
    .update(JSON.stringify([principal.id, principal.address, summary.id]))
    .digest('hex')
    .slice(0, 32);

const ascending = (numbers: readonly number[]) => [...new Set(numbers)].sort((a, b) => a - b);

function describe(id: string, { machine, viewers }: Session): OwnSession {
  const all = [...viewers];
  const [{ principal }, { since }] = all[0]!;
  const { id: machineId, name } = machine.summary;
  return {
    id,
    principalId: principal.id,
    person: plainLine(principal.name),
    visitor: isVisitor(principal),
    address: principal.address,
    machine: { id: machineId, name },
    monitors: ascending(all.flatMap(([, place]) => ('monitor' in place ? place.monitor : []))),
    serialPorts: ascending(all.flatMap(([, place]) => ('serialPort' in place ? place.serialPort : []))),
    activity: activityOf(all.flatMap(([viewer, place]) => ('monitor' in place ? viewer : []))),
    since: new Date(since).toISOString(),
  };
}

function activityOf(atScreen: readonly Viewer[]): LiveSession['activity'] {
  if (atScreen.length === 0) return undefined;
  if (atScreen.some((viewer) => viewer.inControl && viewer.can('control'))) return 'controls';
  return atScreen.every(({ watchOnly }) => watchOnly) ? 'tile' : 'watches';
}
