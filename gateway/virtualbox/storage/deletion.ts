import type { Deletion, FilesChoice } from '../../../protocol/api/storage.ts';
import { filesRemain, stopToDelete } from '../../../protocol/failures/storage.ts';
import { isLive, isPassing } from '../../../protocol/virtualbox/states.ts';
import { Limiter } from '../../base/scheduling.ts';
import type { Operation } from '../capabilities/control.ts';
import { editorOf } from '../capability.ts';
import { onceUnlocked } from '../locks.ts';
import type { Vm, VmHost, VmTask } from '../vm.ts';
import { type Caller, namesFor, readMedia, removeEmpty } from './context.ts';
import { readVmFiles, type VmFiles } from './vm-files.ts';

/** Which of two VMs takes their common disk with it depends on the order. */
const turns = new WeakMap<VmHost, Limiter>();

export async function previewDeletion(vm: Vm, caller: Caller): Promise<Deletion> {
  await vm.observe();
  if (vm.info.state === 'inaccessible') return { deleted: [], kept: [] };
  const { disks, others, kept } = await readVmFiles(vm);
  const names = namesFor(caller, vm.host);
  return {
    deleted: [...disks.toReversed(), ...others],
    kept: kept.map(({ users, ...file }) => ({ ...file, usedBy: names(users) })),
  };
}

/** `forget` drops what the gateway has stored for the VM. */
export async function deleteTask(vm: Vm, choice: FilesChoice, forget: () => Promise<void>): Promise<VmTask> {
  const { host } = vm;
  editorOf(host, 'storage');
  vm.requireIdle();
  await vm.observe();
  const { name, state } = vm.info;
  if (isLive(state) || isPassing(state)) throw stopToDelete.error({ name });
  const turn = turns.get(host) ?? new Limiter(1);
  turns.set(host, turn);
  return {
    kind: 'machine.delete',
    label: 'Deleting the VM',
    parameters: { name, files: choice },
    run: (_, operation) =>
      turn.run(async () => {
        // Nothing tells which files are an inaccessible VM's.
        const files = choice === 'delete' && state !== 'inaccessible' ? await readVmFiles(vm) : undefined;
        const remaining = await removeVm(host, vm.uuid, files, operation).finally(async () => {
          if (await isRegistered(host, vm.uuid)) return;
          await forget();
          // No page would show it any more.
          await host.backend.exports?.remove(vm.uuid).catch(() => {});
        });
        if (remaining.length > 0) throw filesRemain.error({ paths: remaining.join(', ') });
        return {
          deletedFiles: files ? files.disks.length + files.others.length : 0,
          ...(files && { settingsFile: files.others.at(-1)!.path, keptFiles: files.kept.length }),
        };
      }),
  };
}

const isRegistered = async ({ backend }: VmHost, uuid: string) =>
  (await backend.inventory.list()).some(({ id }) => id === uuid);

/** Resolves with the files that should have gone, and are still there. */
async function removeVm(host: VmHost, uuid: string, files: VmFiles | undefined, operation: Operation) {
  // Where it can be trusted to, VirtualBox deletes the files itself, and so finishes even if the gateway is killed.
  const choice = files && !files.keepsDisks ? 'delete' : 'keep';
  await onceUnlocked(() => editorOf(host, 'storage').unregister(uuid, choice, operation)).catch(
    async (error) => {
      if (await isRegistered(host, uuid)) throw error;
    },
  );
  return files ? sweep(host, files) : [];
}

async function sweep(host: VmHost, { disks, others, folders }: VmFiles): Promise<string[]> {
  const { computer } = host.backend;
  const media = await readMedia(host);
  const remaining: string[] = [];
  const remove = async (path: string) => {
    // A disk may also be on an iSCSI server.
    if ((await computer?.stat(path))?.kind === 'file') await computer?.remove(path);
  };
  for (const disk of disks) {
    // VirtualBox refuses to let go of one that another VM has taken meanwhile.
    const closed = media.get(disk.id) ? editorOf(host, 'storage').close(disk, 'keep') : Promise.resolve();
    await closed.then(() => remove(disk.path)).catch(() => remaining.push(disk.path));
  }
  for (const { path } of others) await remove(path).catch(() => remaining.push(path));
  await removeEmpty(host, folders);
  return remaining;
}
