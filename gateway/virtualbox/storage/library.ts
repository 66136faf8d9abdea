import { win32 } from 'node:path';
import type { FilesChoice, MediumSummary } from '../../../protocol/api/storage.ts';
import { mediumInUse, noSuchMedium } from '../../../protocol/failures/storage.ts';
import { capabilityOf, editorOf } from '../capability.ts';
import { listIsos } from '../isos.ts';
import type { HostTask } from '../routes/task.ts';
import type { VmHost } from '../vm.ts';
import { type Caller, MB, namesFor, readMedia } from './context.ts';

/** Each disk with all that rests on it, the changes that no VM has attached, and the images in the ISO folders. */
export async function listLibrary(host: VmHost, caller: Caller): Promise<MediumSummary[]> {
  const [media, { images }] = await Promise.all([readMedia(host), listIsos(host)]);
  const names = namesFor(caller, host);
  const registered = media.all
    .filter((medium) => !medium.parent || media.isSpare(medium))
    .map((medium) => media.summarize(medium, names, media.branchOf(medium)));
  const others = images
    .filter(({ path }) => !media.at(path))
    .map(({ path, bytes }) => ({
      kind: 'disc' as const,
      name: win32.basename(path),
      path,
      format: 'RAW',
      capacityMb: Math.floor(bytes / MB),
      sizeMb: Math.floor(bytes / MB),
      ...{ changes: false, fixed: true, missing: false, inUse: false, usedBy: [] },
    }));
  return [...registered, ...others].sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
}

export async function removeMedium(host: VmHost, path: string, files: FilesChoice): Promise<HostTask> {
  const storage = editorOf(host, 'storage');
  const media = await readMedia(host);
  const medium = media.at(path);
  if (!medium && !(await listIsos(host)).images.some((image) => image.path === path))
    throw noSuchMedium.error({ path });
  if (medium && !media.isSpare(medium)) throw mediumInUse.error({ name: win32.basename(path) });
  return {
    kind: files === 'delete' ? 'medium.delete' : 'medium.forget',
    label: files === 'delete' ? 'Deleting a medium' : 'Forgetting a medium',
    parameters: { path },
    locks: [`medium/${host.settings.id}/${path}`],
    async run() {
      if (medium) await storage.close(medium, medium.missing ? 'keep' : files);
      else if (files === 'delete') await capabilityOf(host, 'computer').remove(path);
    },
  };
}
