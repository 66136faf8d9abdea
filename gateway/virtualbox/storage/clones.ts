import { randomUUID } from 'node:crypto';
import type { CloneRequest } from '../../../protocol/api/clones.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import {
  badCloneName,
  mayNotCreateThere,
  someClonesMade,
  stopToClone,
} from '../../../protocol/failures/storage.ts';
import { fileMissing, inaccessible } from '../../../protocol/failures/virtualbox.ts';
import { cloneNames } from '../../../protocol/virtualbox/clone-names.ts';
import { problemWithName } from '../../../protocol/virtualbox/names.ts';
import { isLive, isSaved } from '../../../protocol/virtualbox/states.ts';
import { onHost } from '../../core/access/hosts.ts';
import { findSnapshot, takeSnapshot } from '../actions/snapshots.ts';
import type { Operation } from '../capabilities/control.ts';
import type { Clone } from '../capabilities/storage.ts';
import { editorOf } from '../capability.ts';
import { equipNewVm } from '../display/equip.ts';
import { nameLock, requireFreeName } from '../names.ts';
import type { Vm, VmHost, VmTask } from '../vm.ts';
import { type Caller, diskChainsOf, entriesIn, pathsOf, requireRoom } from './context.ts';

/** Throws before anything is made, unless every one of the clones can be. */
export async function cloneTask(vm: Vm, request: CloneRequest, caller: Caller): Promise<VmTask> {
  const { host } = vm;
  const { linked = false, from = 1 } = request;
  editorOf(host, 'storage');
  vm.requireIdle();
  await vm.observe();
  const { groups, state } = vm.info;
  if (state === 'inaccessible') throw inaccessible.error();
  const closed = groups.find((group) => !caller.can('create', onHost(host.settings.id, [group])));
  if (closed) throw mayNotCreateThere.error({ group: closed });
  const chosen = request.snapshot === undefined ? undefined : await findSnapshot(vm, request.snapshot);
  if (!linked && !chosen && isLive(state)) throw stopToClone.error({ name: vm.info.name });

  const names = cloneNames(request);
  const group = groups[0] ?? '/';
  const folder = await requireFreeNames(host, names, group);
  const chains = await diskChainsOf(vm);
  // VirtualBox would only say that it failed. A snapshot may well be from before that disk.
  const missing = chosen ? undefined : chains.flat().find((disk) => disk.missing);
  if (missing) throw fileMissing.error({ path: missing.path });
  // A copy of a disk is no smaller than the base that it began as.
  const leastMb = chains.reduce((sum, chain) => sum + chain.at(-1)!.sizeMb, 0);
  if (!linked) await requireRoom(host, folder, names.length * leastMb);

  return {
    kind: 'machine.clone',
    label: names.length === 1 ? 'Cloning' : `Making ${names.length} clones`,
    parameters: { name: request.name, count: names.length, linked, ...(chosen && { snapshot: chosen.name }) },
    locks: names.map((name) => nameLock(host, name)),
    cancellable: true,
    async run(_, { signal, progress }) {
      // Only now are the names locked.
      await requireFreeNames(host, names, group);
      const snapshot = chosen?.id ?? (linked ? await takeBase(vm, request.name, signal) : undefined);
      const made: string[] = [];
      for (const name of names) {
        const report = (percent: number) =>
          progress?.(Math.floor((100 * made.length + percent) / names.length));
        const clone = { id: randomUUID(), name, group, linked, snapshot };
        await makeClone(vm, clone, { signal, progress: report }).catch((error) => {
          if (made.length === 0 || !(error instanceof FailureError)) throw error;
          const { message: reason, nextStep } = error.failure;
          const counts = { made: made.length, count: names.length, next: from + made.length };
          throw someClonesMade.error({ ...counts, name, reason, nextStep });
        });
        made.push(clone.id);
        report(0);
      }
      const ids: string[] = [];
      for (const uuid of made) ids.push((await host.whenListed(uuid)).id);
      return { id: ids[0]!, ids: ids.join(' ') };
    },
  };
}

/** Resolves with the folder that will hold theirs. Asking about each of a hundred names would take half a minute. */
async function requireFreeNames(host: VmHost, names: readonly string[], group: string): Promise<string> {
  for (const name of names) {
    const problem = problemWithName(name);
    if (problem) throw badCloneName.error({ name, problem });
  }
  const [first = '', ...others] = names;
  const folder = pathsOf(host).dirname(await requireFreeName(host, first, { group }));
  if (others.length === 0) return folder;
  const known = [...(await host.backend.inventory.list()), ...(await entriesIn(host, folder))];
  const suspects = new Set(known.map(({ name }) => gistOf(name)));
  for (const name of others) if (suspects.has(gistOf(name))) await requireFreeName(host, name, { group });
  return folder;
}

/** What is the same in a name, in its folder's, and in any other spelling of the two. */
const gistOf = (name: string) =>
  name
    .normalize('NFD')
    .toLowerCase()
    .replace(/[^a-z\d]/g, '');

/** Only a disk that no longer changes can be shared. */
async function takeBase(vm: Vm, clones: string, signal: Operation['signal']): Promise<string> {
  const request = { name: `Base of ${clones}`, description: 'Linked clones rest on this snapshot.' };
  await takeSnapshot(vm, request).run(vm.host.backend, {
    signal: isLive(vm.info.state) ? signal : undefined,
  });
  const { snapshots } = await vm.host.backend.inventory.details(vm.uuid);
  return snapshots.find(({ current }) => current)!.id;
}

/** Makes all of a clone, or nothing. */
async function makeClone(vm: Vm, clone: Clone, operation: Operation): Promise<void> {
  const { host } = vm;
  const { inventory, power } = host.backend;
  const storage = editorOf(host, 'storage');
  operation.signal?.throwIfAborted();
  try {
    // A linked one takes an instant, in which an interrupt could only keep it from being registered.
    await storage.clone(vm.uuid, clone, clone.linked ? {} : operation);
    // A saved guest would wake with the original's MAC addresses.
    if (isSaved((await inventory.describe(clone.id)).state)) await power.apply(clone.id, 'discard');
    await equipNewVm(host, clone.id);
  } catch (error) {
    // Its original still holds whatever disk the two share, so VirtualBox deletes only the clone's own.
    await storage.unregister(clone.id, 'delete').catch(() => {});
    throw error;
  }
}
