import type { StopAllRequest } from '../../../protocol/api/events.ts';
import type { TaskValues } from '../../../protocol/api/tasks.ts';
import { permissionMissing } from '../../../protocol/failures/access.ts';
import { someVmsFailed } from '../../../protocol/failures/events.ts';
import { VMS_AT_ONCE } from '../../../protocol/virtualbox/limits.ts';
import { isLive, isSettled, isStopped, type PowerAction } from '../../../protocol/virtualbox/states.ts';
import { toFailure } from '../../base/failures.ts';
import { Limiter, pause } from '../../base/scheduling.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Store } from '../../store/store.ts';
import { powerTask, shutdownTask } from '../actions/power.ts';
import { hasCode } from '../error.ts';
import type { Host } from '../host.ts';
import type { HostTask } from '../routes/task.ts';
import type { Vm, VmTask } from '../vm.ts';

const BUSY = { waitMs: 120_000, lookMs: 500 };

export type Actor = Pick<Principal, 'id' | 'name' | 'address' | 'can'>;

/** Stops a host's VMs for its reboot, and brings them back. Which they were is in the store. */
export class Reboot {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  stopAll(host: Host, request: StopAllRequest, by: Actor): HostTask {
    return {
      kind: 'host.stop-all',
      label: 'Stopping all VMs',
      parameters: request,
      locks: [`host/${host.settings.id}/power`],
      run: async ({ progress }) => {
        await host.whenComplete();
        await Promise.all(host.vms.map((vm) => host.refreshInTurn(vm)));
        // A slow host's answer can outlast its turn.
        await Promise.all(host.vms.map((vm) => vm.info.state === 'unknown' && !vm.busy && vm.observe()));
        const vms = host.vms.filter(
          ({ summary: { state } }) => !isStopped(state) && state !== 'inaccessible',
        );
        const limiter = new Limiter(VMS_AT_ONCE);
        return forEachVm(vms, by, progress, async (vm) => {
          await untilIdle(vm);
          const { state } = vm.info;
          if (isStopped(state)) return 'stopped';
          if (state === 'gurumeditation') return run(vm, 'poweroff', by).then(() => 'poweredOff');
          // One that cannot be read, as when the link is lost, may be off: only stopping it shows that it ran.
          const seen = state !== 'unknown';
          // A store that fails is reported, but only once the VM is safe.
          if (seen) await this.#remember(vm, state, null).catch(() => {});
          const outcome = await stop(vm, request, by, limiter);
          if (seen || outcome !== 'stopped') await this.#remember(vm, state, Date.now());
          return outcome;
        });
      },
    };
  }

  bringBack(host: Host, by: Actor): HostTask {
    return {
      kind: 'host.bring-back',
      label: 'Bringing VMs back',
      locks: [`host/${host.settings.id}/power`],
      run: async ({ progress }) => {
        await host.whenComplete();
        const waiting = await this.waiting(host);
        const limiter = new Limiter(VMS_AT_ONCE);
        const bring = async (vm: Vm) => {
          await untilIdle(vm);
          const runs = isLive(vm.info.state);
          if (!runs) await run(vm, 'start', by);
          if (!runs && waiting.get(vm) === 'paused' && vm.info.state === 'running')
            await run(vm, 'pause', by);
          await this.#store.deleteFrom('vmsToBringBack').where('machineId', '=', vm.id).execute();
          return runs ? 'alreadyRunning' : 'started';
        };
        return forEachVm([...waiting.keys()], by, progress, (vm) => limiter.run(() => bring(vm)));
      },
    };
  }

  /** With the state that each was in. */
  async waiting(host: Host): Promise<Map<Vm, string>> {
    const rows = await this.#store
      .selectFrom('vmsToBringBack')
      .selectAll()
      .where('hostId', '=', host.settings.id)
      .execute();
    const states = new Map(rows.map(({ machineId, state }) => [machineId, state]));
    return new Map(host.vms.flatMap((vm) => (states.has(vm.id) ? [[vm, states.get(vm.id)!]] : [])));
  }

  /** Whoever starts a VM meanwhile takes charge of it. */
  async forgetStarted({ id }: Vm, at: number): Promise<void> {
    await this.#store
      .deleteFrom('vmsToBringBack')
      .where('machineId', '=', id)
      .where('stoppedAt', '<', at)
      .execute();
  }

  async #remember(vm: Vm, state: string, stoppedAt: number | null): Promise<void> {
    const row = { hostId: vm.host.settings.id, state, stoppedAt };
    await this.#store
      .insertInto('vmsToBringBack')
      .values({ machineId: vm.id, ...row })
      .onConflict((conflict) => conflict.column('machineId').doUpdateSet(row))
      .execute();
  }
}

/** A guest may ignore its power button, and a disk may have no room for a saved state. */
async function stop(vm: Vm, { action, timeoutSeconds }: StopAllRequest, by: Actor, limiter: Limiter) {
  const save = () => limiter.run(() => run(vm, 'save', by)).then(() => 'saved');
  const shutDown = async () => {
    if (vm.info.state === 'paused') await run(vm, 'resume', by);
    await run(vm, shutdownTask(vm, timeoutSeconds), by);
    return 'shutDown';
  };
  const [first, second] = action === 'save' ? [save, shutDown] : [shutDown, save];
  try {
    return await first();
  } catch (error) {
    if (isStopped(vm.info.state)) return 'stopped';
    return second().catch((other) => Promise.reject(action === 'save' ? error : other));
  }
}

/** Waits for a task of another gateway too, which only the store knows of. */
async function run(vm: Vm, plan: PowerAction | VmTask, by: Actor): Promise<void> {
  for (const deadline = performance.now() + BUSY.waitMs; ; await pause(BUSY.lookMs, vm.lifetime)) {
    try {
      const task = typeof plan === 'string' ? powerTask(vm, plan) : plan;
      return void (await (
        await vm.startTask(task, by, 'power')
      ).finished);
    } catch (error) {
      if (!hasCode(error, 'busy') || performance.now() > deadline || vm.lifetime.ended) throw error;
    }
  }
}

async function untilIdle(vm: Vm): Promise<void> {
  const deadline = performance.now() + BUSY.waitMs;
  while ((vm.busy || !isSettled(vm.info.state)) && performance.now() < deadline && !vm.lifetime.ended)
    await pause(BUSY.lookMs, vm.lifetime);
}

/** One that fails stops no other. Resolves to how many had each outcome. */
async function forEachVm(
  vms: readonly Vm[],
  by: Actor,
  progress: (percent: number) => void,
  work: (vm: Vm) => Promise<string>,
): Promise<TaskValues> {
  const counts: Record<string, number> = {};
  const reasons: string[] = [];
  let ended = 0;
  await Promise.all(
    vms.map(async (vm) => {
      try {
        if (!by.can('power', vm)) throw permissionMissing.error({ permission: 'power' });
        const outcome = await work(vm);
        counts[outcome] = (counts[outcome] ?? 0) + 1;
      } catch (error) {
        reasons.push(`${vm.info.name}: ${toFailure(error, vm.host.log).message}`);
      }
      progress(Math.floor((100 * ++ended) / vms.length));
    }),
  );
  if (reasons.length === 0) return counts;
  throw someVmsFailed.error({ count: reasons.length, total: vms.length, reasons: reasons.join(' ') });
}
