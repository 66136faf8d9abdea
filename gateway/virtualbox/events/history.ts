import type { Logger } from 'pino';
import type { VmEvent } from '../../../protocol/api/events.ts';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { repeat } from '../../base/repeat.ts';
import { coalesce } from '../../base/scheduling.ts';
import type { Store } from '../../store/store.ts';

const EVENTS_OF_ONE = 200;
/** Those of VMs that are gone go this way. */
const MAX_EVENTS = 100_000;
const MAX_UNSTORED = 10_000;
const RETRY_MS = 5000;
/** How far one gateway's view of a host may lag behind another's. */
const LAG_MS = 60_000;

export interface KnownState {
  readonly state: string;
  readonly since: number;
  readonly incident?: VmEvent | undefined;
}

export interface Entry {
  /** A machine's id, or `host/ID`. */
  readonly subject: string;
  readonly known?: KnownState | undefined;
  readonly event?: VmEvent | undefined;
}

export interface HistoryParts {
  readonly store: Store;
  readonly log: Logger;
  readonly lifetime: Lifetime;
  /** Stores what is to follow from an event, in its transaction. */
  forward(transaction: Store, event: VmEvent): Promise<void>;
}

/** The stored events. They wait in memory for a store that fails, as it may on the disk that a VM has filled. */
export class History {
  readonly #added = new Emitter<{ event: VmEvent; stored: boolean }>();
  /** Once for each event, at the one gateway that was first to notice it. */
  readonly onAdded = this.#added.subscribe;
  readonly #parts: HistoryParts;
  readonly #unstored: Entry[] = [];
  readonly #announced = new WeakSet<Entry>();

  constructor(parts: HistoryParts) {
    this.#parts = parts;
    repeat(parts.lifetime, RETRY_MS, () => this.#unstored.length > 0 && this.#write());
  }

  async knownStates(): Promise<Map<string, KnownState>> {
    const rows = await this.#parts.store.selectFrom('knownStates').selectAll().execute();
    return new Map(
      rows.map(({ subject, incident, ...known }) => [
        subject,
        { ...known, incident: incident ? JSON.parse(incident) : undefined },
      ]),
    );
  }

  /** Never rejects. */
  add(entry: Entry): Promise<void> {
    if (this.#unstored.length < MAX_UNSTORED) this.#unstored.push(entry);
    return this.#write();
  }

  /** Newest first. With a machine: its own, and its host's. */
  async list(hostId: string, machineId?: string): Promise<VmEvent[]> {
    let query = this.#parts.store.selectFrom('events').select('event');
    query = machineId
      ? query.where((is) =>
          is('machineId', '=', machineId).or(is('machineId', 'is', null).and('hostId', '=', hostId)),
        )
      : query.where('hostId', '=', hostId);
    const stored = await query.orderBy('id', 'desc').limit(EVENTS_OF_ONE).execute();
    const waiting = this.#unstored
      .flatMap(({ event }) => (event?.host?.id === hostId ? event : []))
      .filter(({ machine }) => !machineId || !machine || machine.id === machineId);
    const all: VmEvent[] = [...waiting.reverse(), ...stored.map(({ event }) => JSON.parse(event))];
    return [...new Map(all.map((event) => [event.id, event])).values()];
  }

  async forgetHost(hostId: string): Promise<void> {
    await this.#parts.store.deleteFrom('events').where('hostId', '=', hostId).execute();
  }

  readonly #write = coalesce(async () => {
    const { store, log, forward } = this.#parts;
    const entries = [...this.#unstored];
    if (entries.length === 0) return;
    try {
      const fresh = await store.transaction().execute(async (transaction) => {
        const fresh: Entry[] = [];
        for (const entry of entries) {
          if (!(await isNews(transaction, entry)) || !entry.event) continue;
          await insert(transaction, entry.event);
          await forward(transaction, entry.event);
          fresh.push(entry);
        }
        return fresh;
      });
      this.#unstored.splice(0, entries.length);
      this.#announce(fresh, true);
    } catch (err) {
      if (!this.#announced.has(entries.at(-1)!)) log.error({ err }, 'events could not be stored yet');
      this.#announce(entries, false);
    }
  });

  #announce(entries: readonly Entry[], stored: boolean): void {
    for (const entry of entries) {
      if (entry.event && !this.#announced.has(entry)) this.#added.emit({ event: entry.event, stored });
      this.#announced.add(entry);
    }
  }
}

/** Stores the state, unless another gateway has stored this one or a later one. */
async function isNews(store: Store, { subject, known }: Entry): Promise<boolean> {
  if (!known) return true;
  const before = await store
    .selectFrom('knownStates')
    .select(['state', 'since'])
    .where('subject', '=', subject)
    .executeTakeFirst();
  const ahead = before ? before.since - known.since : 0;
  if (before?.state === known.state || (ahead > 0 && ahead < LAG_MS)) return false;
  const row = { ...known, incident: known.incident ? JSON.stringify(known.incident) : null };
  await store
    .insertInto('knownStates')
    .values({ subject, ...row })
    .onConflict((conflict) => conflict.column('subject').doUpdateSet(row))
    .execute();
  return true;
}

async function insert(store: Store, event: VmEvent): Promise<void> {
  const [hostId, machineId] = [event.host!.id, event.machine?.id ?? null];
  const { id } = await store
    .insertInto('events')
    .values({ hostId, machineId, event: JSON.stringify(event) })
    .returning('id')
    .executeTakeFirstOrThrow();
  const own = store
    .selectFrom('events')
    .select('id')
    .where('machineId', machineId ? '=' : 'is', machineId)
    .where('hostId', '=', hostId);
  const tooOld = own.orderBy('id', 'desc').limit(MAX_EVENTS).offset(EVENTS_OF_ONE);
  await store
    .deleteFrom('events')
    .where((is) => is('id', 'in', tooOld).or('id', '<=', id - MAX_EVENTS))
    .execute();
}
