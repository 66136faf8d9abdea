import type { NewVmRequest, Recommendation } from '../../../protocol/api/creation.ts';
import * as failures from '../../../protocol/failures/creation.ts';
import { reachesHost } from '../../../protocol/failures/settings.ts';
import { isOnHostInterface } from '../../../protocol/settings/reach.ts';
import { NETWORK_LISTS, NEW_VM_TASKS } from '../../../protocol/virtualbox/new-vm.ts';
import type { Principal } from '../../core/access/principal.ts';
import { capabilityOf, editorOf } from '../capability.ts';
import { administersHost } from '../host-paths.ts';
import { findInLibrary } from '../library/find.ts';
import { nameLock } from '../names.ts';
import type { HostTask } from '../routes/task.ts';
import type { VmHost } from '../vm.ts';
import { chooseGroup, findPlace, finishOn } from './place.ts';

const GB = 1024;
/** Most images that VirtualBox does not know are a Linux, and "Other" gets too little memory for any installer. */
const DEFAULT_OS_TYPE = 'Linux26_64';
/** Disks grow as they are used, so these err on the large side. The first that matches counts. */
const DISK_SIZES_MB: readonly (readonly [osType: RegExp, diskMb: number])[] = [
  [/^Windows11/, 80 * GB],
  [/^Windows(10|8|201|202)/, 50 * GB],
  [/^(DOS|Windows(31|9|Me|NT[34])|OS2)/, 2 * GB],
  [/^Windows|^MacOS|^(Open)?Solaris/, 32 * GB],
  [/buntu/, 25 * GB],
  [/^/, 20 * GB],
];

/** For the system that was chosen, or else the one on the image. `iso` is a path that the caller may use. */
export async function recommend(
  host: VmHost,
  iso: string | undefined,
  chosen: string | undefined,
): Promise<Recommendation> {
  const creation = editorOf(host, 'creation');
  const [types, detected] = await Promise.all([creation.osTypes(), iso ? creation.detect(iso) : undefined]);
  const wanted = chosen ?? (detected && types.has(detected.osType) ? detected.osType : DEFAULT_OS_TYPE);
  const osType = [...types.keys()].find((id) => id.toLowerCase() === wanted.toLowerCase());
  if (!osType) throw failures.unknownOsType.error({ osType: wanted });
  const [, diskMb] = DISK_SIZES_MB.find(([pattern]) => pattern.test(osType))!;
  return { osType, diskMb, detected, ...(await creation.recommend(osType)) };
}

/** Refuses at once all that can be known to fail, and resolves with the task. */
export async function newVmTask(
  principal: Principal,
  host: VmHost,
  request: NewVmRequest,
): Promise<HostTask> {
  const creation = editorOf(host, 'creation');
  const { name, network, unattended } = request;
  const group = chooseGroup(principal, host, request.group);
  const iso = request.iso && (await findInLibrary(principal, host, request.iso));
  const [advice, space] = await Promise.all([
    recommend(host, iso, request.osType),
    capabilityOf(host, 'space').measure(),
    findPlace(host, name, group),
    checkNetwork(principal, host, network),
  ]);
  const {
    memoryMb = advice.memoryMb,
    cpus = advice.cpus,
    diskMb = advice.diskMb,
    firmware = advice.firmware,
  } = request;
  if (memoryMb > space.memoryMb) throw failures.tooMuchMemory.error({ memoryMb, hostMb: space.memoryMb });
  if (unattended && !advice.detected?.unattended) throw failures.notUnattended.error();

  const hardware = { osType: advice.osType, memoryMb, cpus, diskMb, firmware };
  return {
    kind: NEW_VM_TASKS.create,
    label: 'Creating the VM',
    parameters: {
      name,
      group,
      ...hardware,
      ...(iso && { iso }),
      ...(network && { network: `${network.mode} ${network.name ?? ''}`.trim() }),
      ...(unattended && { unattendedUser: unattended.user }),
    },
    locks: [nameLock(host, name)],
    cancellable: true,
    async run(operation) {
      // Only now is the name locked.
      const place = await findPlace(host, name, group);
      const vm = { ...place, ...hardware, iso, network, unattended };
      const uuid = await creation.create(vm, finishOn(host), operation);
      return { id: (await host.whenListed(uuid)).id };
    },
  };
}

/** An internal network is made by naming it. */
async function checkNetwork(
  principal: Principal,
  host: VmHost,
  network: NewVmRequest['network'],
): Promise<void> {
  if (!network || network.mode === 'nat' || network.mode === 'none') return;
  const { mode, name = '' } = network;
  if (isOnHostInterface(mode, name) && !administersHost(principal, host))
    throw reachesHost.error({ reach: `put the VM on the host's interface ${name}` });
  if (mode === 'intnet' && name) return;
  const names = (await capabilityOf(host, 'networks').names())[NETWORK_LISTS[mode]];
  if (!names.includes(name))
    throw failures.noSuchHostNetwork.error({ name, names: names.join(', ') || 'none yet' });
}
