import type { ImportRequest } from '../../../protocol/api/appliances.ts';
import * as failures from '../../../protocol/failures/creation.ts';
import { nameTaken } from '../../../protocol/failures/virtualbox.ts';
import { NEW_VM_TASKS } from '../../../protocol/virtualbox/new-vm.ts';
import { isStopped } from '../../../protocol/virtualbox/states.ts';
import type { Principal } from '../../core/access/principal.ts';
import { capabilityOf, editorOf } from '../capability.ts';
import { administersHost, requireHostPath } from '../host-paths.ts';
import { fileLock, findInLibrary } from '../library/find.ts';
import { nameLock } from '../names.ts';
import type { HostTask } from '../routes/task.ts';
import { diskChainsOf } from '../storage/context.ts';
import type { Vm, VmHost, VmTask } from '../vm.ts';
import { chooseGroup, findPlace, finishOn } from './place.ts';

const MB = 2 ** 20;

export async function importTask(
  principal: Principal,
  host: VmHost,
  request: ImportRequest,
): Promise<HostTask> {
  const appliances = editorOf(host, 'appliances');
  const group = chooseGroup(principal, host, request.group);
  const ova = await findInLibrary(principal, host, request.ova);

  async function check(wanted: readonly string[] | undefined) {
    const { bytes, systems, hostAccess } = await appliances.read(ova);
    // Refused rather than mended afterwards: until then, or if the gateway stopped, the VM could be started.
    if (hostAccess.length > 0 && !(request.trust && administersHost(principal, host))) {
      throw failures.reachesHost.error({ access: hostAccess.join('; ') });
    }
    if (!request.acceptLicense && systems.some(({ license }) => license))
      throw failures.licenseNotAccepted.error();
    const names = wanted ?? systems.map(({ name }) => name);
    const distinct = new Set(names.map((name) => nameLock(host, name))).size;
    if (names.length !== systems.length || distinct !== systems.length)
      throw failures.wrongNames.error({ count: systems.length });
    const places = [];
    for (const name of names) places.push(await findPlace(host, name, group));
    return { neededMb: Math.ceil(bytes / MB), names, places, hostAccess };
  }

  const [{ neededMb, names, hostAccess }, space] = await Promise.all([
    check(request.names),
    capabilityOf(host, 'space').measure(),
  ]);
  if (neededMb > space.freeDiskMb) {
    throw failures.notEnoughSpace.error({ neededMb, freeMb: space.freeDiskMb, folder: space.machineFolder });
  }
  return {
    kind: NEW_VM_TASKS.import,
    label: 'Importing the appliance',
    parameters: {
      name: names.join(', '),
      group,
      ova,
      ...(hostAccess.length > 0 && { trusted: hostAccess.join('; ') }),
    },
    locks: [fileLock(host, ova), ...names.map((name) => nameLock(host, name))],
    cancellable: true,
    async run(operation) {
      // Only now are the file and the names locked.
      const { places } = await check(names);
      const uuids = await appliances.import(ova, places, finishOn(host), operation);
      const ids = (await Promise.all(uuids.map((uuid) => host.whenListed(uuid)))).map(({ id }) => id);
      return { id: ids[0]!, ...(ids.length > 1 && { ids: ids.join(' ') }) };
    },
  };
}

/** The VM keeps its settings and groups: it is the administrator's own. */
export async function registerTask(principal: Principal, host: VmHost, wanted: string): Promise<HostTask> {
  const appliances = editorOf(host, 'appliances');
  if (!administersHost(principal, host)) throw failures.onlyHostAdministrator.error();
  const path = await requireHostPath(principal, host, wanted);
  const { id, name } = await appliances.identify(path);
  return {
    kind: NEW_VM_TASKS.register,
    label: 'Registering the VM',
    parameters: { name, path },
    locks: [nameLock(host, name)],
    async run() {
      const vms = await host.backend.inventory.list();
      const same = vms.find((vm) => vm.id === id);
      if (same) throw failures.alreadyRegistered.error({ name: same.name });
      if (vms.some((vm) => vm.name === name)) throw nameTaken.error({ name });
      await appliances.register(path);
      return { id: (await host.whenListed(id)).id };
    },
  };
}

export function exportTask(vm: Vm): VmTask {
  const exports = capabilityOf(vm.host, 'exports');
  return {
    kind: 'machine.export',
    label: 'Exporting',
    cancellable: true,
    async run(_, operation) {
      await vm.refresh();
      const { name, state } = vm.info;
      if (!isStopped(state)) throw failures.mustBeOffToExport.error({ name });
      await requireRoomToExport(vm);
      await exports.make({ id: vm.uuid, name }, operation);
    },
  };
}

/** Nobody knows beforehand how well its disks compress, and a host's disk that fills up pauses every VM on it. */
async function requireRoomToExport(vm: Vm): Promise<void> {
  const [chains, space] = await Promise.all([diskChainsOf(vm), capabilityOf(vm.host, 'space').measure()]);
  const neededMb = chains.flat().reduce((sum, { sizeMb }) => sum + sizeMb, 0);
  if (neededMb > space.freeDiskMb)
    throw failures.noRoomToExport.error({ neededMb, freeMb: space.freeDiskMb, folder: space.machineFolder });
}
