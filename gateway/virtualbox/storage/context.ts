import { posix } from 'node:path';
import { noRoom } from '../../../protocol/failures/storage.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Medium } from '../capabilities/storage.ts';
import { capabilityOf } from '../capability.ts';
import { asEmpty, type FolderEntry, pathsOn } from '../computer/computer.ts';
import { spaceFor } from '../vboxmanage/space.ts';
import type { Vm, VmHost } from '../vm.ts';
import { MediaTree, type NameUsers } from './media-tree.ts';

export const MB = 2 ** 20;

export type Caller = Pick<Principal, 'can'>;

export const pathsOf = ({ backend }: VmHost) => (backend.computer ? pathsOn(backend.computer) : posix);

/** None where there is no such folder. */
export const entriesIn = async ({ backend }: VmHost, folder: string): Promise<FolderEntry[]> =>
  (await backend.computer?.listFolder(folder).catch((error) => void asEmpty(error))) ?? [];

/** Those of these folders that are empty when their turn comes. */
export async function removeEmpty(
  { backend: { computer } }: VmHost,
  folders: readonly string[],
): Promise<void> {
  for (const folder of folders) {
    const entries = await computer?.listFolder(folder).catch(() => undefined);
    if (entries?.length === 0) await computer?.remove(folder).catch(() => {});
  }
}

export const readMedia = async (host: VmHost): Promise<MediaTree> =>
  new MediaTree(await capabilityOf(host, 'storage').media());

export async function diskChainsOf({ host, uuid }: Vm): Promise<Medium[][]> {
  const { attachments } = await capabilityOf(host, 'storage').layout(uuid);
  const media = await readMedia(host);
  const disks = attachments.flatMap(({ kind, medium }) => (kind === 'disk' && media.get(medium)) || []);
  return disks.map((disk) => media.chainOf(disk));
}

export function namesFor(caller: Caller, host: VmHost): NameUsers {
  const byUuid = new Map(host.vms.map((vm) => [vm.uuid, vm]));
  return (uuids) =>
    uuids.flatMap((uuid) => {
      const vm = byUuid.get(uuid);
      return vm && caller.can('view', vm) ? { id: vm.id, name: vm.info.name } : [];
    });
}

/** A host's disk that fills up pauses every VM on it. */
export async function requireRoom({ backend }: VmHost, folder: string, neededMb: number): Promise<void> {
  const space = backend.computer && (await spaceFor(backend.computer, folder).catch(() => undefined));
  const freeMb = Math.floor((space?.freeBytes ?? Number.POSITIVE_INFINITY) / MB);
  if (neededMb > freeMb) throw noRoom.error({ neededMb, freeMb, folder });
}
