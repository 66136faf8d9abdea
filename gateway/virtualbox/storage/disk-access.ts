import { diskLeadsElsewhere, notADisk, othersDisk } from '../../../protocol/failures/storage.ts';
import type { Layout, Medium } from '../capabilities/storage.ts';
import { editorOf } from '../capability.ts';
import { hasCode } from '../error.ts';
import { administersHost, requireHostPath } from '../host-paths.ts';
import type { Vm } from '../vm.ts';
import { type Caller, pathsOf, readMedia } from './context.ts';
import type { MediaTree } from './media-tree.ts';

/** A VMDK is a list of other files, and a guest can write one into a shared folder. */
const SELF_CONTAINED_FORMATS = ['VDI', 'VHD', 'VHDX'];

/** Which disks someone may give a VM. Its guest reads all that is in them, and all that they rest on. */
export class DiskAccess {
  readonly #caller: Caller;
  readonly #vm: Vm;
  readonly #ownFolders: readonly string[];

  constructor(caller: Caller, vm: Vm, { settingsFile, snapshotFolder }: Layout) {
    this.#caller = caller;
    this.#vm = vm;
    this.#ownFolders = [pathsOf(vm.host).dirname(settingsFile), snapshotFolder];
  }

  /** Throws unless the caller may configure each of these VMs. */
  requireVms(uuids: readonly string[]): void {
    const { host } = this.#vm;
    const allowed = (uuid: string) =>
      host.vms.some((vm) => vm.uuid === uuid && this.#caller.can('configure', vm));
    if (!administersHost(this.#caller, host) && !uuids.every(allowed)) throw othersDisk.error();
  }

  async requireMedium(medium: Medium, media: MediaTree): Promise<void> {
    const { host } = this.#vm;
    if (medium.users.length > 0) return this.requireVms(medium.users);
    if (administersHost(this.#caller, host)) return;
    // One that was detached from this VM.
    if (media.isSpare(medium) && this.#ownFolders.includes(pathsOf(host).dirname(medium.path))) return;
    await requireHostPath(this.#caller, host, medium.path);
    if (medium.parent || !SELF_CONTAINED_FORMATS.includes(medium.format)) throw diskLeadsElsewhere.error();
    this.requireVms(media.dependentsOf(medium));
  }

  /** Resolves with the disk at a path that the caller has named, if they may have it. */
  async open(path: string): Promise<Medium> {
    const { host } = this.#vm;
    const storage = editorOf(host, 'storage');
    const before = await readMedia(host);
    const known = before.at(path);
    if (known?.kind === 'disk') return this.requireMedium(known, before).then(() => known);

    const id = await storage.openDisk(await requireHostPath(this.#caller, host, path)).catch((error) => {
      const unreadable = hasCode(error, 'virtualbox-failed', 'not-found') && error.message.includes('VERR_');
      throw unreadable ? notADisk.error({ path }) : error;
    });
    const media = await readMedia(host);
    const medium = media.get(id);
    if (!medium) throw notADisk.error({ path });
    await this.requireMedium(medium, media).catch(async (error) => {
      if (!before.get(id)) await storage.close(medium, 'keep');
      throw error;
    });
    return medium;
  }
}
