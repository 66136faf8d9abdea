import type { VmEvent } from '../../../protocol/api/events.ts';
import { weightOf } from '../../../protocol/virtualbox/events.ts';
import type { Policy } from '../../core/access/policy.ts';
import type { Host } from '../host.ts';
import type { Hosts } from '../hosts.ts';
import { History, type HistoryParts } from './history.ts';
import { Reboot } from './reboot.ts';
import { Recorder } from './recorder.ts';
import { Restarts } from './restarts.ts';

export type Monitor = ReturnType<typeof monitorHosts>;

/** Records what happens on the hosts that it is told to follow, and acts on it. */
export function monitorHosts(
  hosts: Pick<Hosts, 'find' | 'onChange'>,
  parts: HistoryParts & { policy: Policy },
) {
  const { store, log, lifetime, policy } = parts;
  const history = new History(parts);
  const restarts = new Restarts(store, history, policy);
  const reboot = new Reboot(store);

  async function react(event: VmEvent): Promise<void> {
    const { kind, at, host: named, machine, detail } = event;
    if (weightOf(kind) === 'incident') log.warn({ host: named?.id, machine, detail }, kind);
    const host = hosts.find(named!.id);
    const vm = host?.vms.find(({ id }) => id === machine?.id);
    if (!host || !vm) return;
    if (kind === 'started') await reboot.forgetStarted(vm, Date.parse(at));
    // One that is to be brought back has crashed as its host went down.
    if ((kind === 'crashed' || kind === 'guru-meditation') && !(await reboot.waiting(host)).has(vm))
      await restarts.afterCrash(vm, event);
  }
  const reactions = new Set<Promise<unknown>>();
  lifetime.add(
    history.onAdded(({ event }) => {
      const reaction = react(event)
        .catch((err) => lifetime.ended || log.error({ err }, 'an event could not be acted on'))
        .finally(() => reactions.delete(reaction));
      reactions.add(reaction);
    }),
  );

  const recorders = new Map<Host, Recorder>();
  async function follow(host: Host): Promise<void> {
    const { id, standIn } = host.settings;
    // The demo's VMs begin anew with each gateway.
    if (standIn) await history.forgetHost(id).catch(() => {});
    const known = standIn ? new Map() : await history.knownStates();
    if (host.lifetime.ended) return;
    const recorder = new Recorder(host, history, known, host.lifetime);
    recorders.set(host, recorder);
    host.lifetime.add(() => void recorder.settled().then(() => recorders.delete(host)));
    const look = () => recorder.lookAtHost(async () => (await reboot.waiting(host)).size > 0);
    host.lifetime.add(hosts.onChange(look));
    look();
  }

  const settled = () => Promise.all([...recorders.values()].map((each) => each.settled()));
  /** Only the process that was first to notice an event acts on it, so a command must see that through. */
  async function actedOn(): Promise<void> {
    await Promise.all([...recorders.keys()].flatMap(({ vms }) => vms.map((vm) => vm.observe())));
    await settled();
    while (reactions.size > 0) await Promise.all(reactions).then(settled);
  }

  return { history, restarts, reboot, follow, settled, actedOn, isActing: () => reactions.size > 0 };
}
