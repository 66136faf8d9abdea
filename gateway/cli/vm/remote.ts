import { setTimeout as sleep } from 'node:timers/promises';
import { groupsAbove } from '../../../protocol/accounts/grants.ts';
import type { MachineSummary, VmSummary } from '../../../protocol/api/machines.ts';
import type { Task } from '../../../protocol/api/tasks.ts';
import type { HostSummary } from '../../../protocol/api/virtualbox.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { badUsage, emptyGroup, taskOutOfSight, unknownHost } from '../../../protocol/failures/scripts.ts';
import { notAVm } from '../../../protocol/failures/virtualbox.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { machineNamed } from '../../../protocol/virtualbox/named.ts';
import type { GatewayApi } from '../../client/gateway-api.ts';
import { Progress } from './progress.ts';

const POLL_MS = { first: 50, longest: 500, perTask: 50 };
/** A task outlives a proxy's hiccup, so the command does too. */
const PATIENCE_MS = 10_000;

/** The gateway, as a subcommand works with it. */
export class Remote {
  readonly progress = new Progress(process.stderr);
  readonly #interrupt = new AbortController();
  /** Aborts at a Ctrl+C during `finish`. At any other time, or a second time, Ctrl+C ends the process. */
  readonly interrupted = this.#interrupt.signal;
  #following = 0;
  readonly #open: () => GatewayApi;
  #api: GatewayApi | undefined;

  constructor(open: () => GatewayApi) {
    this.#open = open;
  }

  /** A subcommand that does without it needs no token. */
  get api(): GatewayApi {
    this.#api ??= this.#open();
    return this.#api;
  }

  /** By name or id. It may be a fixed target. */
  async machine(name: string): Promise<MachineSummary> {
    return machineNamed(await this.api.request('GET /api/machines'), name);
  }

  async vm(name: string): Promise<VmSummary> {
    return requireVm(await this.machine(name));
  }

  /** Those named and those in the group, each once. Throws unless all are found. */
  async vms(names: readonly string[], group?: string): Promise<VmSummary[]> {
    if (names.length === 0 && group === undefined)
      throw badUsage.error({ reason: 'Name a VM, or a --group.' });
    const machines = await this.api.request('GET /api/machines');
    const named = names.map((name) => requireVm(machineNamed(machines, name)));
    return [...new Set([...named, ...(group === undefined ? [] : inGroup(machines, group))])];
  }

  /** The host with this id, or else the only one. */
  async host(id?: string): Promise<HostSummary> {
    const hosts = await this.api.request('GET /api/hosts');
    const [host, other] = hosts.filter((each) => id === undefined || each.id === id);
    if (host && !other) return host;
    throw unknownHost.error({ hosts: hosts.map((each) => each.id).join(', ') || 'none' });
  }

  /** Shows a task's progress, and resolves once it is done or throws its failure. Ctrl+C cancels it if it can be. */
  async finish(task: Task, subject: string): Promise<Task> {
    const line = this.progress.line();
    if (this.#following++ === 0 && !this.interrupted.aborted) process.once('SIGINT', this.#onInterrupt);
    try {
      let cancelled = false;
      for (let pause = POLL_MS.first; task.status === 'running'; pause = 2 * pause) {
        line.show(`${subject}: ${task.label}`, task.percent);
        // Many at once stay within the gateway's limit on requests.
        await sleep(Math.max(Math.min(pause, POLL_MS.longest), this.#following * POLL_MS.perTask));
        if (this.interrupted.aborted && task.cancellable && !cancelled) {
          const asked = this.api.request('POST /api/tasks/:task/cancel', { task: task.id });
          cancelled = await asked.then(Boolean, () => false);
        }
        task = await this.#look(task);
      }
    } finally {
      line.end();
      if (--this.#following === 0) process.off('SIGINT', this.#onInterrupt);
    }
    if (task.error) throw new FailureError(task.error);
    return task;
  }

  warn(text: string): void {
    this.progress.aside(() => console.error(plainLine(`warning: ${text}`)));
  }

  async #look({ id }: Task): Promise<Task> {
    for (const deadline = performance.now() + PATIENCE_MS; ; await sleep(POLL_MS.longest)) {
      try {
        return await this.api.request('GET /api/tasks/:task', { task: id });
      } catch (error) {
        const { code, message: reason } = (error as FailureError).failure;
        if (code !== 'gateway-unreachable' || performance.now() > deadline)
          throw taskOutOfSight.error({ reason });
      }
    }
  }

  readonly #onInterrupt = () => {
    this.#interrupt.abort();
    this.progress.aside(() =>
      console.error('Cancelling what can be, and waiting for the rest. Press Ctrl+C again to leave now.'),
    );
  };
}

function requireVm(machine: MachineSummary): VmSummary {
  if (isVm(machine)) return machine;
  throw notAVm.error();
}

export function inGroup(machines: readonly MachineSummary[], group: string): VmSummary[] {
  const path = `/${group.replace(/^\/|\/$/g, '')}`;
  const found = machines.filter(isVm).filter((vm) => group !== '' && groupsAbove(vm).includes(path));
  if (found.length === 0) throw emptyGroup.error({ group });
  return found;
}
