import type { Command } from 'commander';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { SnapshotChanges } from '../../../protocol/api/snapshots.ts';
import type { Snapshot } from '../../../protocol/api/virtualbox.ts';
import { badUsage, runsInUse, runsUnforced } from '../../../protocol/failures/scripts.ts';
import { snapshotNamed } from '../../../protocol/virtualbox/named.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { table } from '../table.ts';
import { onEachVm, onGateway } from './action.ts';
import type { Remote } from './remote.ts';

const snapshotsOf = async ({ api }: Remote, { id }: VmSummary) =>
  (await api.request('GET /api/machines/:id/details', { id })).snapshots;

/** The values for a snapshot's route. */
const locate = async (remote: Remote, vm: VmSummary, name: string) => ({
  id: vm.id,
  snapshot: snapshotNamed(await snapshotsOf(remote, vm), name).id,
});

export function addSnapshotCommands(vm: Command): void {
  const snapshot = vm.command('snapshot').description('list, take, restore, edit and delete snapshots');
  const onOne = (verb: string, description: string) =>
    snapshot.command(verb).description(description).argument('<snapshot>', 'its name or id');

  onGateway(
    snapshot.command('list').description("list a VM's snapshots").argument('<vm>'),
    async (remote, name: string) => {
      const snapshots = await snapshotsOf(remote, await remote.vm(name));
      const rows = snapshots.map((each) => rowOf(each, snapshots));
      return { json: snapshots, text: table(['NAME', 'TAKEN', 'NOTES', 'PARENT', 'ID'], rows) };
    },
  );
  onEachVm(
    snapshot
      .command('take')
      .description('take a snapshot of VMs')
      .argument('<name>')
      .option('--description <text>'),
    ({ result }) => `took ${result?.snapshot ?? 'it'}`,
    ({ api }, { id }, name: string, { description }: SnapshotChanges) =>
      api.request('POST /api/machines/:id/snapshots', { id, body: { name, description } }),
  );
  const restoring = onOne('restore', 'put VMs back to a snapshot')
    .option('--poweroff', 'power off those that run, whoever is at them')
    .option('--start', 'start them afterwards');
  onEachVm(restoring, () => (restoring.opts().start ? 'restored and started' : 'restored'), restore);
  onEachVm(
    onOne('edit', "change a snapshot's name or description")
      .option('--name <text>')
      .option('--description <text>'),
    'changed',
    async (remote, vm, old: string, { name, description }: SnapshotChanges) => {
      if ((name ?? description) === undefined)
        throw badUsage.error({ reason: 'Give --name or --description.' });
      const input = { ...(await locate(remote, vm, old)), body: { name, description } };
      return remote.api.request('PATCH /api/machines/:id/snapshots/:snapshot', input);
    },
  );
  onEachVm(onOne('delete', 'delete a snapshot of VMs'), 'deleted', async (remote, vm, name: string) =>
    remote.api.request('DELETE /api/machines/:id/snapshots/:snapshot', await locate(remote, vm, name)),
  );
}

async function restore(
  remote: Remote,
  vm: VmSummary,
  name: string,
  options: { poweroff?: true; start?: true },
) {
  const { poweroff = false, start = false } = options;
  const path = await locate(remote, vm, name);
  const live = isLive(vm.state);
  if (live) {
    const present = await remote.api.request('GET /api/machines/:id/people', { id: vm.id });
    const people = present.map((each) => each.name).join(', ');
    if (!poweroff) throw people ? runsInUse.error({ people }) : runsUnforced.error();
    if (people) remote.warn(`${vm.name}: powering it off, with ${people} at its console.`);
  }
  // For a VM that is off, `poweroff` would only ask for a permission that is not needed.
  const query = { poweroff: `${poweroff && (live || start)}`, start: `${start}` } as const;
  return remote.api.request('POST /api/machines/:id/snapshots/:snapshot/restore', { ...path, query });
}

function rowOf(
  { id, parent, name, takenAt = '', live, current }: Snapshot,
  all: readonly Snapshot[],
): string[] {
  const notes = [live && 'live', current && 'current'].filter(Boolean).join(', ');
  return [name, takenAt.replace(/\.\d+/, ''), notes, all.find((each) => each.id === parent)?.name ?? '', id];
}
