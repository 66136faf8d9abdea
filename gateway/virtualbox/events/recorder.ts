import { randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import type { VmEvent } from '../../../protocol/api/events.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { weightOf } from '../../../protocol/virtualbox/events.ts';
import { isLive, isSettled, isStopped } from '../../../protocol/virtualbox/states.ts';
import { pause } from '../../base/scheduling.ts';
import { machineLock } from '../../core/tasks/tasks.ts';
import type { Host } from '../host.ts';
import type { Vm, VmHost } from '../vm.ts';
import { type Cause, type Change, explain, findTask, type LogEnd, readLogEnd } from './cause.ts';
import type { History, KnownState } from './history.ts';

/** Enough to get past the statistics and dumps with which VirtualBox ends a log. */
const LOG_END_BYTES = 4 * 2 ** 20;
/** A host or a VM that is back sooner was never lost. */
const LOST_AFTER_MS = 5000;

export const eventOf = (host: VmHost, vm: Vm | undefined, cause: Cause, at = Date.now()): VmEvent => ({
  id: randomUUID(),
  at: new Date(at).toISOString(),
  ...cause,
  host: { id: host.settings.id, name: host.settings.name },
  machine: vm && { id: vm.id, name: vm.info.name },
});

/** Turns one host's changes of state into events. */
export class Recorder {
  readonly #host: Host;
  readonly #history: History;
  readonly #lifetime: Lifetime;
  readonly #known: Map<string, KnownState>;
  /** By subject: the latest state that was seen, and the end of the work that records it. */
  readonly #seen = new Map<string, { state: string; recorded: Promise<void> }>();
  /** Those that have been in sight since the gateway started, or since the host was last away. */
  #watched = new WeakSet<Vm>();
  #lossTimer: NodeJS.Timeout | undefined;

  constructor(host: Host, history: History, known: Map<string, KnownState>, lifetime: Lifetime) {
    this.#host = host;
    this.#history = history;
    this.#known = known;
    this.#lifetime = lifetime;
    lifetime.add(host.onLearnt((vm) => this.#look(vm)));
    lifetime.add(() => clearTimeout(this.#lossTimer));
    for (const vm of host.vms) this.#look(vm);
  }

  /** Resolves when all that has been seen is recorded. */
  async settled(): Promise<void> {
    await Promise.all([...this.#seen.values()].map(({ recorded }) => recorded));
  }

  /** `planned` tells whether its VMs were stopped for a reboot. */
  lookAtHost(planned: () => Promise<boolean>): void {
    const { status, problem } = this.#host.summary;
    if (status === 'online') {
      clearTimeout(this.#lossTimer);
      this.#lossTimer = undefined;
      this.#noteHost(status, async (before) => before && { kind: 'host-back' });
    } else if (status === 'unreachable' && !this.#lossTimer) {
      this.#watched = new WeakSet();
      const at = Date.now();
      const anyOn = this.#host.vms.some(({ id }) => isLive(this.#known.get(id)?.state ?? ''));
      const cause = async (): Promise<Cause> =>
        !anyOn && (await planned())
          ? { kind: 'host-stopped' }
          : { kind: 'host-lost', detail: problem?.message };
      this.#lossTimer = setTimeout(() => this.#noteHost(status, cause, at), LOST_AFTER_MS);
    }
  }

  #noteHost(
    state: string,
    cause: (before?: KnownState) => Promise<Cause | undefined>,
    at = Date.now(),
  ): void {
    const subject = `host/${this.#host.settings.id}`;
    this.#inTurn(subject, state, async (before) => {
      if (before?.state === state) return;
      const found = await cause(before);
      const known = { state, since: at };
      this.#known.set(subject, known);
      await this.#history.add({
        subject,
        known,
        event: found && { ...eventOf(this.#host, undefined, found, at), state },
      });
    });
  }

  #look(vm: Vm): void {
    const { state } = vm.info;
    const encrypted = state === 'inaccessible' && vm.info.awaitsPasswords;
    if (state === 'unknown' || encrypted || !vm.exists) return;
    const late = !this.#watched.has(vm);
    this.#watched.add(vm);
    // Saving begins with a pause.
    if (!isSettled(state) || (state === 'paused' && vm.tasks.some(({ kind }) => kind === 'power.save')))
      return;
    const at = Date.now();
    const [{ tasks }, lock] = [this.#host, machineLock(vm.id)];
    const own = vm.busy ? tasks.holding(lock).reverse() : [tasks.latest(lock) ?? []].flat();
    if (late) vm.incident ??= this.#known.get(vm.id)?.incident;

    this.#inTurn(vm.id, state, async (before) => {
      if (before?.state === state) return;
      // So it also seems while it is being moved or removed.
      if (before && state === 'inaccessible') {
        await pause(LOST_AFTER_MS, vm.lifetime);
        if (vm.lifetime.ended || vm.info.state !== state) return;
      }
      let event: VmEvent | undefined;
      if (before) {
        const change: Change = { before, state, at };
        // Another gateway's, or one from before this gateway started.
        const stored = async () => (await tasks.list(vm.id).catch(() => [])).map(({ record }) => record);
        const task = findTask(own, change) ?? findTask(await stored(), change);
        const cause = await explain(change, { task, readLog: () => readLog(vm, change) });
        event = cause && { ...eventOf(this.#host, vm, cause, at), state, late: late || undefined };
      }
      const incident = event ? (weightOf(event.kind) === 'incident' ? event : undefined) : before?.incident;
      const known = { state, since: at, incident };
      this.#known.set(vm.id, known);
      await this.#history.add({ subject: vm.id, known, event });
      vm.incident = incident;
      this.#host.changed();
    });
  }

  #inTurn(subject: string, state: string, record: (before: KnownState | undefined) => Promise<void>): void {
    const earlier = this.#seen.get(subject);
    if (earlier?.state === state) return;
    const recorded = Promise.resolve(earlier?.recorded)
      .then(() => (this.#lifetime.ended ? undefined : record(this.#known.get(subject))))
      .catch((err) => this.#host.log.error({ err, subject }, 'a change of state could not be recorded'));
    this.#seen.set(subject, { state, recorded });
  }
}

async function readLog(vm: Vm, { state }: Change): Promise<LogEnd | undefined> {
  const log = await vm.host.backend.logs?.open(vm.uuid, 0, LOG_END_BYTES).catch(() => undefined);
  const end = log && (await text(log.bytes).catch(() => undefined));
  if (!end) return undefined;
  if (await log.isOnFullDisk?.()) return { ...readLogEnd(end), state: undefined, diskFull: true };
  if (isStopped(state)) await vm.observe();
  return isStopped(state) && !isStopped(vm.summary.state) ? undefined : readLogEnd(end);
}
