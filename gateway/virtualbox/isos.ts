import { posix, win32 } from 'node:path';
import type { IsoImage, IsoLibrary, Problem } from '../../protocol/virtualbox/api.ts';
import type { Discs } from './capabilities/control.ts';
import { toProblem } from './error.ts';

export const MAX_ISO_DEPTH = 3;
export const MAX_ISO_FOLDERS = 200;
export const MAX_ISO_IMAGES = 2000;

/** The images in the allowed folders and the folders below them. Nothing else may be inserted. */
export async function listIsos(discs: Discs, folders: readonly string[]): Promise<IsoLibrary> {
  const images: IsoImage[] = [];
  const problems: Problem[] = [];
  const pending = folders.map((root) => ({ root, steps: [] as string[] }));
  for (const { root, steps } of pending) {
    // The host's system need not be the gateway's.
    const { join } = root.startsWith('/') ? posix : win32;
    const entries = await discs.listFolder(join(root, ...steps)).catch((error) => {
      problems.push({
        ...toProblem(error),
        nextStep: "Check the folder's path and permissions on that host.",
      });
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
    problems.push({
      message: `The list stops at ${MAX_ISO_FOLDERS} folders and ${MAX_ISO_IMAGES} images.`,
      nextStep: 'Allow narrower folders.',
    });
  }
  images.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  return { folders, images: images.slice(0, MAX_ISO_IMAGES), problems };
}
