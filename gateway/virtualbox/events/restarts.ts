import type { VmEvent } from '../../../protocol/api/events.ts';
import { isStopped } from '../../../protocol/virtualbox/states.ts';
import { toFailure } from '../../base/failures.ts';
import { pause } from '../../base/scheduling.ts';
import { type Policy, policyAllows } from '../../core/access/policy.ts';
import type { Store } from '../../store/store.ts';
import { powerTask } from '../actions/power.ts';
import type { Vm } from '../vm.ts';
import type { History } from './history.ts';
import { eventOf } from './recorder.ts';

const HOUR_MS = 3_600_000;
/** Before a restart, for each one of the last hour and once more. */
const DELAY_MS = 2000;
const BY = { id: 'restart-policy', name: 'Restart policy' };

/** Starts VMs again that have crashed, as often as each one's limit allows. */
export class Restarts {
  readonly #store: Store;
  readonly #history: History;
  readonly #policy: Policy;
  /** By VM. Only the answer to its latest crash goes on. */
  readonly #latestCrash = new WeakMap<Vm, VmEvent>();
  /** For when the store cannot be written. */
  readonly #restarts = new WeakMap<Vm, number[]>();

  constructor(store: Store, history: History, policy: Policy) {
    this.#store = store;
    this.#history = history;
    this.#policy = policy;
  }

  async limitOf({ id }: Vm): Promise<number> {
    return (await this.#read(id))?.perHour ?? 0;
  }

  /** The count begins anew. */
  async setLimit(vm: Vm, perHour: number): Promise<void> {
    const row = { perHour, restarts: '[]' };
    await this.#store
      .insertInto('restartPolicies')
      .values({ machineId: vm.id, ...row })
      .onConflict((conflict) => conflict.column('machineId').doUpdateSet(row))
      .execute();
    this.#restarts.delete(vm);
  }

  async afterCrash(vm: Vm, crash: VmEvent): Promise<void> {
    this.#latestCrash.set(vm, crash);
    let problem = '';
    for (;;) {
      const policy = await this.#read(vm.id);
      if (!policy?.perHour || !policyAllows(this.#policy, 'power', vm)) return;
      const all = new Set<number>([...JSON.parse(policy.restarts), ...(this.#restarts.get(vm) ?? [])]);
      const recent = [...all].filter((at) => Math.abs(Date.now() - at) < HOUR_MS);
      if (recent.length >= policy.perHour) {
        const detail = `The limit of ${policy.perHour} an hour is reached. ${problem}`.trim();
        return this.#history.add({
          subject: vm.id,
          event: eventOf(vm.host, vm, { kind: 'not-restarted', detail }),
        });
      }

      const [stateBefore, taskBefore] = [vm.info.state, vm.summary.task?.id];
      await pause(DELAY_MS * (recent.length + 1), vm.lifetime);
      const { state, task } = vm.summary;
      const untouched =
        task?.id === taskBefore && (isStopped(state) ? isStopped(stateBefore) : state === 'gurumeditation');
      if (vm.lifetime.ended || !untouched || this.#latestCrash.get(vm) !== crash) return;
      await this.#count(vm, [...recent, Date.now()]);
      try {
        await restart(vm);
        // One that has crashed again so soon was never seen to run.
        if (!isStopped(vm.info.state)) return;
      } catch (error) {
        problem = toFailure(error, vm.host.log).message;
      }
    }
  }

  #read(machineId: string) {
    return this.#store
      .selectFrom('restartPolicies')
      .selectAll()
      .where('machineId', '=', machineId)
      .executeTakeFirst();
  }

  async #count(vm: Vm, restarts: number[]): Promise<void> {
    this.#restarts.set(vm, restarts);
    await this.#store
      .updateTable('restartPolicies')
      .set({ restarts: JSON.stringify(restarts) })
      .where('machineId', '=', vm.id)
      .execute()
      .catch((err) => vm.host.log.error({ err }, 'a restart could not be counted in the store'));
  }
}

async function restart(vm: Vm): Promise<void> {
  for (const action of isStopped(vm.info.state) ? (['start'] as const) : (['poweroff', 'start'] as const)) {
    const plan = { ...powerTask(vm, action), parameters: { afterCrash: true } };
    await (await vm.startTask(plan, BY, 'power')).finished;
  }
}
