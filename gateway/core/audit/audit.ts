import type { Insertable } from 'kysely';
import type { Logger } from 'pino';
import type { AuditAction, AuditDetails } from '../../../protocol/accounts/audit.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Store } from '../../store/store.ts';
import type { AuditTables } from '../../store/tables/audit.ts';

/** Of one action by one person. The rest of that minute's are counted in a single entry. */
export const MAX_REPEATS_PER_MINUTE = 120;
/** People and addresses that are counted apart in a minute. Any more share one count. */
const MAX_COUNTERS = 1000;
const MAX_TEXT_LENGTH = 512;
const ROWS_PER_INSERT = 100;

type Row = Insertable<AuditTables['audit']>;

/** Who did it, and to which machine. A route's `request` is one, and so is a `Viewer`'s own. */
export interface AuditSubject {
  readonly principal?: { id?: string; name?: string | undefined; address?: string | undefined } | undefined;
  readonly machine?: { summary: { id: string; name: string } } | undefined;
}

const clip = (text: string | undefined) =>
  text === undefined ? null : plainLine(text.slice(0, MAX_TEXT_LENGTH));

export class Audit {
  readonly #acted = new Emitter<AuditAction>();
  readonly onAction = this.#acted.subscribe;
  readonly #store: Store;
  readonly #log: Pick<Logger, 'error'>;
  readonly #counters = new Map<string, { count: number; first: Row }>();
  #minute: NodeJS.Timeout | undefined;
  #waiting: Row[] = [];
  #written = Promise.resolve();

  constructor(store: Store, log: Pick<Logger, 'error'>) {
    this.#store = store;
    this.#log = log;
  }

  /** Never throws: a full disk is logged, and takes no console down. */
  record<A extends AuditAction>(action: A, subject: AuditSubject, details: AuditDetails[A]): void {
    const { principal, machine } = subject;
    const row: Row = {
      at: Date.now(),
      action,
      actorId: principal?.id ?? null,
      actor: clip(principal?.name),
      address: clip(principal?.address),
      machineId: clip(machine?.summary.id),
      machine: clip(machine?.summary.name),
      details: JSON.stringify(details, (_, value) => (typeof value === 'string' ? clip(value) : value)),
    };
    this.#acted.emit(action);
    if (this.#count(row) <= MAX_REPEATS_PER_MINUTE) this.#enqueue(row);
  }

  /** Resolves when all that was recorded so far is on the disk. */
  written(): Promise<void> {
    return this.#written;
  }

  close(): Promise<void> {
    this.#endMinute();
    return this.#written;
  }

  #count(row: Row): number {
    this.#minute ??= setTimeout(() => this.#endMinute(), 60_000).unref();
    const own = `${row.action} ${row.actorId ?? row.address}`;
    const shares = !this.#counters.has(own) && this.#counters.size >= MAX_COUNTERS;
    const key = shares ? row.action : own;
    const counter = this.#counters.get(key) ?? { count: 0, first: row };
    this.#counters.set(key, counter);
    return ++counter.count;
  }

  #endMinute(): void {
    clearTimeout(this.#minute);
    this.#minute = undefined;
    for (const { count, first } of this.#counters.values()) {
      if (count <= MAX_REPEATS_PER_MINUTE) continue;
      const details = JSON.stringify({ action: first.action, entries: count - MAX_REPEATS_PER_MINUTE });
      this.#enqueue({ ...first, at: Date.now(), action: 'audit.skipped', details });
    }
    this.#counters.clear();
  }

  /** The entries of one turn of the event loop share a commit. */
  #enqueue(row: Row): void {
    if (this.#waiting.push(row) > 1) return;
    this.#written = this.#written.then(() => new Promise(setImmediate)).then(() => this.#write());
  }

  async #write(): Promise<void> {
    const rows = this.#waiting;
    this.#waiting = [];
    try {
      for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
        const some = rows.slice(start, start + ROWS_PER_INSERT);
        await this.#store.insertInto('audit').values(some).execute();
      }
    } catch (error) {
      this.#log.error({ err: error, entries: rows }, 'audit entries could not be stored');
    }
  }
}
