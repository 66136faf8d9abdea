import { posix, win32 } from 'node:path';
import type { IsoImage, IsoLibrary } from '../../protocol/api/virtualbox.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import { folderUnreadable, tooManyIsos } from '../../protocol/failures/virtualbox.ts';
import type { HostConnection } from './backend.ts';
import { pathsOn } from './computer/computer.ts';

const MAX_ISO_DEPTH = 3;
const MAX_ISO_FOLDERS = 200;
const MAX_ISO_IMAGES = 2000;

/** Beside the VMs, whose folders cannot have this name. */
const DEFAULT_UPLOAD_FOLDER = '@uploads';

/** The first ISO folder, or else one of the gateway's own. It need not be there yet. */
export async function uploadFolderOf({
  backend: { computer, space },
  settings,
}: HostConnection): Promise<string | undefined> {
  return (
    settings.isoFolders[0] ??
    (computer && space && pathsOn(computer).join(await space.machineFolder(), DEFAULT_UPLOAD_FOLDER))
  );
}

async function libraryFolders(host: HostConnection): Promise<readonly string[]> {
  if (host.settings.isoFolders.length > 0) return host.settings.isoFolders;
  const folder = await uploadFolderOf(host).catch(() => undefined);
  return folder && (await host.backend.computer?.stat(folder).catch(() => undefined)) ? [folder] : [];
}

/** The images in the allowed folders and the folders below them. Nothing else may be inserted. */
export async function listIsos(host: HostConnection, ending = /\.iso$/i): Promise<IsoLibrary> {
  const { backend, settings } = host;
  const folders = await libraryFolders(host);
  const images: IsoImage[] = [];
  const problems: Failure[] = [];
  const pending = folders.map((root) => ({ root, steps: [] as string[] }));
  for (const { root, steps } of pending) {
    // The host's system need not be the gateway's.
    const { join } = root.startsWith('/') ? posix : win32;
    const folder = join(root, ...steps);
    const entries = await backend.discs.listFolder(folder).catch((error) => {
      problems.push(folderUnreadable({ path: folder, reason: error.failure?.message ?? error.code }));
      return [];
    });
    for (const { name, kind, bytes } of entries) {
      const path = [...steps, name];
      if (name.startsWith('.')) continue;
      if (kind === 'folder' && path.length <= MAX_ISO_DEPTH && pending.length <= MAX_ISO_FOLDERS) {
        pending.push({ root, steps: path });
      } else if (kind === 'file' && ending.test(name)) {
        images.push({ path: join(root, ...path), name: path.join('/'), bytes });
      }
    }
  }
  if (pending.length > MAX_ISO_FOLDERS || images.length > MAX_ISO_IMAGES) {
    problems.push(tooManyIsos({ folders: MAX_ISO_FOLDERS, images: MAX_ISO_IMAGES }));
  }
  images.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  const setting = settings.isLocal ? '--iso-dir' : 'isoFolders';
  return { folders, setting, images: images.slice(0, MAX_ISO_IMAGES), problems };
}
