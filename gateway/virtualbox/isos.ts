import { posix, win32 } from 'node:path';
import type { IsoImage, IsoLibrary } from '../../protocol/api/virtualbox.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import { folderUnreadable, tooManyIsos } from '../../protocol/failures/virtualbox.ts';
import type { HostConnection } from './backend.ts';

const MAX_ISO_DEPTH = 3;
const MAX_ISO_FOLDERS = 200;
const MAX_ISO_IMAGES = 2000;

/** The images in the allowed folders and the folders below them. Nothing else may be inserted. */
export async function listIsos({ backend, settings }: HostConnection): Promise<IsoLibrary> {
  const folders = settings.isoFolders;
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
      } else if (kind === 'file' && /\.iso$/i.test(name)) {
        images.push({ path: join(root, ...path), name: path.join('/'), bytes });
      }
    }
  }
  if (pending.length > MAX_ISO_FOLDERS || images.length > MAX_ISO_IMAGES) {
    problems.push(tooManyIsos({ folders: MAX_ISO_FOLDERS, images: MAX_ISO_IMAGES }));
  }
  images.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  const setting = settings.id === 'local' ? '--iso-dir' : 'isoFolders';
  return { folders, setting, images: images.slice(0, MAX_ISO_IMAGES), problems };
}
