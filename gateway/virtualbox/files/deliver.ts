import { earlierFilesMoved, guestDiskFull } from '../../../protocol/failures/files.ts';
import { joinPath, showPath } from '../../../protocol/files/paths.ts';
import type { GuestFiles } from '../capabilities/files.ts';
import type { StagedFolder } from './staged-folder.ts';
import type { Transfer } from './transfer.ts';
import type { Tree } from './tree.ts';

/** In the staged folder, and so in the guest's copy of it: what an upload brings, and what it replaces. */
export const [NEW, OLD] = ['new', 'old'];

export interface Delivery {
  /** In the guest. */
  readonly folder: string;
  readonly tree: Tree;
  /** Files of that folder which the person has agreed to lose. */
  readonly replaced: readonly string[];
}

/** Copies into a folder of its own, and gives the files their names only once all are whole. */
export async function deliver(
  transfer: Transfer,
  guest: GuestFiles,
  stage: StagedFolder,
  { folder, tree, replaced }: Delivery,
): Promise<void> {
  const { signal } = transfer;
  const partial = joinPath(folder, `upload-${stage.tag}.partial`);
  const [brought, setAside] = [joinPath(partial, NEW), joinPath(partial, OLD)];
  const inside = (parent: string, names: readonly string[]) => names.map((name) => joinPath(parent, name));
  const clear = () => guest.remove(partial).catch(() => {});

  try {
    transfer.progress('copying', 0);
    const progress = (percent: number) => transfer.progress('copying', percent);
    await guest.copyIn(stage.path(), partial, { signal, progress });
    if ((await guest.bytesIn([brought, ...inside(brought, tree.folders)])) !== tree.bytes) {
      throw guestDiskFull.error({ path: showPath(folder) });
    }
    signal.throwIfAborted();
  } catch (error) {
    await clear();
    throw error;
  }

  try {
    if (replaced.length > 0) await guest.move(inside(folder, replaced), setAside);
    await guest.move(inside(brought, tree.tops), folder);
  } catch (error) {
    if (replaced.length > 0) {
      await guest.move(inside(setAside, replaced), folder).catch(() => {});
      const left = await guest.list(setAside).catch(() => undefined);
      if (left?.entries.length !== 0) throw earlierFilesMoved.error({ path: showPath(setAside) });
    }
    await clear();
    throw error;
  }
  await clear();
}
