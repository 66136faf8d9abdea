import { nameUnfitToExport } from '../../../protocol/failures/creation.ts';
import type { Exports } from '../capabilities/creation.ts';
import { requireUuid } from '../capabilities/inventory.ts';
import { pathsOn } from '../computer/computer.ts';
import { asEmptyFolder, unreadable, unwritable } from '../library/host-file.ts';
import { asLongCall, type VBoxManage } from './program.ts';
import { space } from './space.ts';

/** Beside the VMs, whose folders cannot have this name, and apart from the library, which others may read. */
const FOLDER = '@exports';
const KEEP_MS = 24 * 3_600_000;

export function vmExports(vboxmanage: VBoxManage): Exports {
  const { computer } = vboxmanage;
  const { join } = pathsOn(computer);

  /** It also deletes what is too old, of any VM. */
  async function pathsOf(id: string) {
    const folder = join(await space(vboxmanage).machineFolder(), FOLDER);
    for (const { name } of await computer.listFolder(folder).catch(asEmptyFolder)) {
      const file = /^[\da-f-]{36}\.(ova|part)$/.test(name) && (await computer.stat(join(folder, name)));
      if (file && Date.now() - file.modifiedAt > KEEP_MS) await computer.remove(join(folder, name));
    }
    const base = join(folder, requireUuid(id));
    return { folder, ova: `${base}.ova`, part: `${base}.part` };
  }

  async function remove(id: string) {
    const paths = await pathsOf(id);
    await Promise.all([paths.ova, paths.part].map((path) => computer.remove(path))).catch(
      unwritable(paths.folder),
    );
    return paths;
  }

  return {
    async make({ id, name }, operation) {
      const sign = /["/\\]/.exec(name)?.[0];
      if (sign) throw nameUnfitToExport.error({ sign });
      const { folder, ova, part } = await remove(id);
      await computer
        .makePrivateFolder(folder)
        .then(() => computer.makeFolder(part))
        .catch(unwritable(folder));
      // The descriptor is named after this one, and tar has 100 bytes for a name.
      const file = join(part, `${name.replace(/[^\w-]+/g, '_').slice(0, 60)}.ova`);
      try {
        await vboxmanage.run(
          ['export', id, '--output', file, '--options', 'manifest,nomacs'],
          asLongCall(operation),
        );
        await computer.rename(file, ova);
      } finally {
        await computer.remove(part);
      }
      setTimeout(() => pathsOf(id).catch(() => {}), KEEP_MS + 60_000).unref();
    },

    async state(id) {
      const { folder, ova, part } = await pathsOf(id);
      const [file, unfinished] = await Promise.all([computer.stat(ova), computer.stat(part)]).catch(
        unreadable(folder),
      );
      return {
        ready: file && { bytes: file.bytes, madeAt: new Date(file.modifiedAt).toISOString() },
        unfinished: unfinished !== undefined,
      };
    },

    open: async (id) => computer.readStream((await pathsOf(id)).ova),
    remove: async (id) => void (await remove(id)),
  };
}
