import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import {
  choiceMessage,
  entryMessage,
  MAX_UPLOAD_ENTRIES,
  takenMessage,
  type UploadEntry,
  uploadMessage,
} from '../../../protocol/files/messages.ts';
import { rulesIn } from '../../../protocol/files/paths.ts';
import type { GuestFiles } from '../capabilities/files.ts';
import { capabilityOf } from '../capability.ts';
import type { Vm } from '../vm.ts';
import { type Delivery, deliver, NEW, OLD } from './deliver.ts';
import { DISC_CONTENT, emptyDriveOf, insertDisc } from './disc.ts';
import { folderOrStart, logOn, requireRunning } from './guest.ts';
import { receive } from './receive.ts';
import type { Staging } from './staging.ts';
import type { Transfer } from './transfer.ts';
import { besideOthers, namingFor, treeOf } from './tree.ts';

/** Files on a disc are in no folder. */
type Uploaded = Omit<Delivery, 'folder'> & { readonly folder?: string };

export async function upload(transfer: Transfer, vm: Vm, staging: Staging): Promise<Uploaded> {
  const order = await transfer.next(uploadMessage);
  if (order.entries < 1 || order.entries > MAX_UPLOAD_ENTRIES) {
    throw new ProtocolError('upload message', `it must have 1 to ${MAX_UPLOAD_ENTRIES} entries`);
  }
  const entries: UploadEntry[] = [];
  while (entries.length < order.entries) entries.push(await transfer.next(entryMessage));
  if (!order.logon) return uploadToDisc(transfer, vm, staging, entries);

  const guest = await logOn(vm, order.logon);
  const folder = await folderOrStart(vm, guest, order.folder);
  const planned = await plan(transfer, vm, guest, folder, entries);
  await staging.use(vm, async (stage) => {
    await stage.reserve(planned.tree.bytes);
    await stage.computer.makeFolder(stage.path(OLD));
    await receive(transfer, planned.tree, stage.computer, stage.path(NEW));
    await deliver(transfer, guest, stage, planned);
  });
  return planned;
}

async function uploadToDisc(transfer: Transfer, vm: Vm, staging: Staging, entries: readonly UploadEntry[]) {
  const tree = treeOf(entries, namingFor(capabilityOf(vm.host, 'computer').platform, 'disc'));
  await requireRunning(vm);
  await emptyDriveOf(vm);
  await staging.use(vm, async (stage) => {
    await stage.reserve(tree.bytes);
    await receive(transfer, tree, stage.computer, stage.path(DISC_CONTENT));
    await insertDisc(vm, stage);
    stage.keep();
  });
  return { tree, replaced: [] };
}

/** Asks about names that are taken, before any content is sent. */
async function plan(
  transfer: Transfer,
  vm: Vm,
  guest: GuestFiles,
  folder: string,
  entries: readonly UploadEntry[],
): Promise<Delivery> {
  const naming = namingFor(capabilityOf(vm.host, 'computer').platform, rulesIn(folder));
  const tree = treeOf(entries, naming);
  const { keyOf } = namingFor('linux', rulesIn(folder));
  const there = (await guest.list(folder)).entries;
  const tops = new Map(tree.tops.map((name) => [keyOf(name), name]));
  const taken = there.filter(({ name }) => tops.has(keyOf(name)));
  if (taken.length === 0) return { folder, tree, replaced: [] };

  // To replace a folder would also delete what the upload does not bring.
  const replaceable = taken.every(
    ({ name, kind }) => kind === 'file' && !tree.folders.includes(tops.get(keyOf(name))!),
  );
  const names = taken.map(({ name }) => name);
  transfer.send(takenMessage, { names, replaceable });
  const { choice } = await transfer.next(choiceMessage);
  if (choice === 'keep both') {
    const others = there.map(({ name }) => name);
    return { folder, tree: treeOf(besideOthers(entries, others, naming), naming), replaced: [] };
  }
  if (!replaceable) throw new ProtocolError('upload choice', 'only files can be replaced');
  return { folder, tree, replaced: names };
}
