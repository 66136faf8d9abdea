// For a guest without the Additions. A `.viso` file is a recipe, from which VirtualBox makes a disc as it is read.
import type { Drive } from '../../../protocol/api/virtualbox.ts';
import { noEmptyDrive } from '../../../protocol/failures/files.ts';
import type { HostConnection } from '../backend.ts';
import { hasCode } from '../error.ts';
import type { Vm } from '../vm.ts';
import { requireRunning } from './guest.ts';
import type { StagedFolder } from './staged-folder.ts';

export const DISC_CONTENT = 'files';

const nameOf = ({ tag }: StagedFolder) => `uploaded-files-${tag}.viso`;

export const holdsUploads = ({ medium = '' }: Drive): boolean => /^uploaded-files-\w+\.viso$/.test(medium);

export const holdsDiscOf = (folder: StagedFolder) => (drive: Drive) => drive.medium === nameOf(folder);

/** Only Joliet: VirtualBox's Rock Ridge cuts long names short. */
const recipe = ({ id }: StagedFolder) =>
  `--iprt-iso-maker-file-marker-bourne-sh ${id} --volume-id=Files --no-rock-ridge /=${DISC_CONTENT}`;

/** Another disc is never pushed out: the guest may be running from it. */
export async function emptyDriveOf(vm: Vm): Promise<Drive> {
  const drive = (await vm.details()).drives.find(({ medium }) => medium === undefined);
  if (!drive) throw noEmptyDrive.error();
  return drive;
}

export async function insertDisc(vm: Vm, folder: StagedFolder): Promise<void> {
  const image = folder.path(nameOf(folder));
  await folder.computer.writeFile(image, recipe(folder));
  await requireRunning(vm);
  await vm.host.backend.discs.mount(vm.uuid, await emptyDriveOf(vm), image, false);
}

/** Takes the folder's disc out, if it has one. Resolves with whether the whole folder may go. */
export async function withdrawDisc({ backend }: HostConnection, uuid: string, folder: StagedFolder) {
  const image = folder.path(nameOf(folder));
  if (!(await folder.computer.stat(image))) return true;
  try {
    const { drives } = await backend.inventory.details(uuid);
    for (const drive of drives.filter(holdsDiscOf(folder)))
      await backend.discs.mount(uuid, drive, null, true);
  } catch (error) {
    if (!hasCode(error, 'not-found')) throw error;
  }
  if (await backend.files?.forgetDisc(image)) return true;
  // A snapshot or a clone has it, and would not start without, or with an empty one.
  await folder.computer.remove(folder.path(DISC_CONTENT));
  await folder.computer.makeFolder(folder.path(DISC_CONTENT));
  await folder.computer.writeFile(
    folder.path(DISC_CONTENT, 'Removed.txt'),
    'The files have been removed.\r\n',
  );
  return false;
}
