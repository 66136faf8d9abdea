import type { Logger } from 'pino';
import { type AuditAction, type AuditDetails, isRepetitive } from '../../../protocol/accounts/audit.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Store } from '../../store/store.ts';
import { noteNames, type Row } from './names.ts';

/** Of one repetitive action, such as a refusal, by one person. The rest of that minute's are counted in a single entry. */
export const MAX_REPEATS_PER_MINUTE = 120;
/** People and addresses that are counted apart in a minute. Any more share one count. */
const MAX_COUNTERS = 1000;
const MAX_TEXT_LENGTH = 512;
const ROWS_PER_INSERT = 100;
/** Entries that wait for a store that cannot be written. Beyond this they are only in the gateway's log. */
const MAX_UNSTORED = 10_000;
const RETRY_MS = 2000;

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
  #unstored: Row[] = [];
  #retry: NodeJS.Timeout | undefined;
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
    if (!isRepetitive(action) || this.#count(row) <= MAX_REPEATS_PER_MINUTE) this.#enqueue(row);
  }

  /** Resolves when all that was recorded so far is on the disk, or in the gateway's log to be tried again. */
  written(): Promise<void> {
    return this.#written;
  }

  async close(): Promise<void> {
    this.#endMinute();
    await this.#writeSoon();
    clearTimeout(this.#retry);
  }

  #count(row: Row): number {
    this.#minute ??= setTimeout(() => this.#endMinute(), 60_000).unref();
    const own = `${row.action} ${row.actorId ?? row.address}`;
    const shares = !this.#counters.has(own) && this.#counters.size >= MAX_COUNTERS;
    const key = shares ? row.action : own;
    const counter = this.#counters.get(key) ?? {
      count: 0,
      first: shares ? { at: row.at, action: row.action, details: '' } : row,
    };
    this.#counters.set(key, counter);
    return ++counter.count;
  }

  #endMinute(): void {
    clearTimeout(this.#minute);
    this.#minute = undefined;
    for (const { count, first } of this.#counters.values()) {
      if (count <= MAX_REPEATS_PER_MINUTE) continue;
      const details = JSON.stringify({ action: first.action, entries: count - MAX_REPEATS_PER_MINUTE });
      this.#enqueue({
        ...first,
        machine: null,
        machineId: null,
        at: Date.now(),
        action: 'audit.skipped',
        details,
      });
    }
    this.#counters.clear();
  }

  /** The entries of one turn of the event loop share a commit. */
  #enqueue(row: Row): void {
    if (this.#waiting.push(row) === 1) void this.#writeSoon();
  }

  #writeSoon(): Promise<void> {
    this.#written = this.#written.then(() => new Promise(setImmediate)).then(() => this.#write());
    return this.#written;
  }

  async #write(): Promise<void> {
    const fresh = this.#waiting;
    const rows = [...this.#unstored, ...fresh];
    this.#waiting = [];
    this.#unstored = [];
    clearTimeout(this.#retry);
    if (rows.length === 0) return;
    try {
      await this.#store.transaction().execute(async (store) => {
        for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
          await store
            .insertInto('audit')
            .values(rows.slice(start, start + ROWS_PER_INSERT))
            .execute();
        }
        await noteNames(store);
      });
    } catch (error) {
      if (fresh.length > 0)
        this.#log.error({ err: error, entries: fresh }, 'audit entries could not be stored yet');
      const kept = rows.length > MAX_UNSTORED ? rows.filter(({ action }) => !isRepetitive(action)) : rows;
      this.#unstored = kept.slice(0, MAX_UNSTORED);
      this.#retry = setTimeout(() => this.#writeSoon(), RETRY_MS).unref();
    }
  }
}
