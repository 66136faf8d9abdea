import type { DiskRequest, FilesChoice, VmStorage } from '../../../protocol/api/storage.ts';
import * as failures from '../../../protocol/failures/storage.ts';
import { noSuchDrive } from '../../../protocol/failures/virtualbox.ts';
import { isLive, isSaved } from '../../../protocol/virtualbox/states.ts';
import type { Attachment, Layout, Medium, Slot, Storage } from '../capabilities/storage.ts';
import { capabilityOf, editorOf } from '../capability.ts';
import { requireHostPath } from '../host-paths.ts';
import type { Vm, VmTask } from '../vm.ts';
import { type Caller, namesFor, pathsOf, readMedia, requireRoom } from './context.ts';
import { DiskAccess } from './disk-access.ts';
import type { MediaTree } from './media-tree.ts';
import { freeSlot } from './slots.ts';

/** Neither another VM, nor a snapshot of this one, has a part of it. */
const isDeletable = (medium: Medium, media: MediaTree, { uuid }: Vm) =>
  media.dependentsOf(medium).every((user) => user === uuid) &&
  medium.normal &&
  media.chainOf(medium).every((each) => each === medium || !each.users.includes(uuid));

export async function describeStorage(vm: Vm, caller: Caller): Promise<VmStorage> {
  const { host } = vm;
  const storage = capabilityOf(host, 'storage');
  const layout = await (storage.observeLayout ?? storage.layout)(vm.uuid);
  const media = await readMedia(host);
  const names = namesFor(caller, host);
  const summarize = (medium: Medium) => media.summarize(medium, names, media.chainOf(medium));
  const attached = layout.attachments.map((each) => ({ ...each, medium: media.get(each.medium) }));

  const access = new DiskAccess(caller, vm, layout);
  const spare: Medium[] = [];
  for (const medium of media.all.filter(
    (each) => each.kind === 'disk' && media.isSpare(each) && !each.missing,
  )) {
    await access.requireMedium(medium, media).then(
      () => spare.push(medium),
      () => {},
    );
  }
  return {
    folder: pathsOf(host).dirname(layout.settingsFile),
    controllers: layout.controllers.map(({ name }) => name),
    disks: attached.flatMap(({ kind, medium, ...slot }) =>
      kind === 'disk' && medium
        ? { ...slot, medium: summarize(medium), deletable: isDeletable(medium, media, vm) }
        : [],
    ),
    drives: attached.flatMap(({ kind, medium, ...slot }) =>
      kind === 'disc' ? { ...slot, medium: medium && summarize(medium) } : [],
    ),
    spare: spare.map(summarize),
    sparePort: freeSlot(layout, 'disk', true) !== undefined,
  };
}

/** Plans the tasks that change a VM's storage, from what VirtualBox says now. What is refused starts no task. */
export class StorageEditor {
  readonly #vm: Vm;
  readonly #caller: Caller;
  readonly #storage: Storage;
  readonly #layout: Layout;

  static async open(vm: Vm, caller: Caller): Promise<StorageEditor> {
    const storage = editorOf(vm.host, 'storage');
    vm.requireIdle();
    await vm.observe();
    if (isSaved(vm.info.state)) throw failures.mustBeOff.error({ name: vm.info.name });
    return new StorageEditor(vm, caller, await storage.layout(vm.uuid));
  }

  private constructor(vm: Vm, caller: Caller, layout: Layout) {
    this.#vm = vm;
    this.#caller = caller;
    this.#storage = editorOf(vm.host, 'storage');
    this.#layout = layout;
  }

  async addDisk({
    path: given,
    sizeMb,
    fixed = false,
    controller,
  }: DiskRequest & { sizeMb: number }): Promise<VmTask> {
    const { host } = this.#vm;
    const attach = this.#prepareAttach('disk', controller);
    const path =
      given === undefined ? await this.#freePath() : await requireHostPath(this.#caller, host, given);
    if (await host.backend.computer?.stat(path)) throw failures.fileInTheWay.error({ path });
    if (fixed) await requireRoom(host, pathsOf(host).dirname(path), sizeMb);
    return {
      kind: 'disk.add',
      label: 'Adding a disk',
      parameters: { path, sizeMb, fixed },
      cancellable: fixed,
      run: async (_, operation) => {
        await this.#storage.createDisk({ path, sizeMb, fixed }, operation);
        const { id } = await attach(path).catch(async (error) => {
          // One that cannot be deleted is in the library.
          await this.#storage.close({ kind: 'disk', path }, 'delete').catch(() => {});
          throw error;
        });
        return { disk: id, path };
      },
    };
  }

  async attachDisk(named: string, controller?: string): Promise<VmTask> {
    const attach = this.#prepareAttach('disk', controller);
    const { path } = await this.#access.open(named);
    return {
      kind: 'disk.attach',
      label: 'Attaching a disk',
      parameters: { path },
      run: async () => ({ disk: (await attach(path)).id, path }),
    };
  }

  async growDisk(id: string, sizeMb: number): Promise<VmTask> {
    const { medium } = await this.#findDisk(id);
    this.#requireOff();
    this.#access.requireVms(medium.users);
    if (medium.fixed) throw failures.cannotGrow.error();
    if (sizeMb <= medium.capacityMb) throw failures.cannotShrink.error({ sizeMb: medium.capacityMb });
    return {
      kind: 'disk.grow',
      label: 'Growing a disk',
      parameters: { path: medium.path, fromMb: medium.capacityMb, sizeMb },
      // Not cancellable: VirtualBox moves blocks about.
      run: (_, operation) => this.#storage.growDisk(medium.id, sizeMb, operation),
    };
  }

  async detachDisk(id: string, files: FilesChoice): Promise<VmTask> {
    const { attachment, medium, media } = await this.#findDisk(id);
    if (!attachment.hotPluggable) this.#requireOff();
    if (files === 'delete' && !isDeletable(medium, media, this.#vm))
      throw failures.mediumInUse.error({ name: media.summarize(medium, () => []).name });
    return {
      kind: files === 'delete' ? 'disk.delete' : 'disk.detach',
      label: files === 'delete' ? 'Deleting a disk' : 'Detaching a disk',
      parameters: { disk: id, path: medium.path },
      run: async () => {
        await this.#storage.detach(this.#vm.uuid, attachment);
        // VirtualBox itself drops the changes to an immutable disk.
        if (files === 'delete' && (await readMedia(this.#vm.host)).get(medium.id))
          await this.#storage.close(medium, medium.missing ? 'keep' : 'delete');
      },
    };
  }

  addDrive(controller?: string): VmTask {
    const attach = this.#prepareAttach('disc', controller);
    return {
      kind: 'drive.add',
      label: 'Adding an optical drive',
      run: async () => ({ drive: (await attach()).id }),
    };
  }

  removeDrive(id: string): VmTask {
    const drive = this.#find('disc', id);
    if (!drive) throw noSuchDrive.error();
    if (!drive.hotPluggable) this.#requireOff();
    return {
      kind: 'drive.remove',
      label: 'Removing an optical drive',
      parameters: { drive: id },
      run: () => this.#storage.detach(this.#vm.uuid, drive),
    };
  }

  get #access(): DiskAccess {
    return new DiskAccess(this.#caller, this.#vm, this.#layout);
  }

  #requireOff(): void {
    const { name, state } = this.#vm.info;
    if (isLive(state)) throw failures.mustBeOff.error({ name });
  }

  #find(kind: Medium['kind'], id: string): Attachment | undefined {
    return this.#layout.attachments.find((each) => each.kind === kind && each.id === id);
  }

  async #findDisk(id: string) {
    const attachment = this.#find('disk', id);
    const media = await readMedia(this.#vm.host);
    const medium = media.get(attachment?.medium);
    if (!attachment || !medium) throw failures.noSuchDisk.error();
    return { attachment, medium, media };
  }

  /** Throws if there is no place for the device. A stopped VM that lacks one gets a SATA controller. */
  #prepareAttach(kind: Medium['kind'], named: string | undefined): (disk?: string) => Promise<Slot> {
    const { uuid, info } = this.#vm;
    const live = isLive(info.state);
    const slotIn = ({ controllers, attachments }: Layout) =>
      freeSlot(
        { attachments, controllers: controllers.filter(({ name }) => name === (named ?? name)) },
        kind,
        live,
      );
    const { controllers } = this.#layout;
    const full = () =>
      live ? failures.noPortWhileRunning.error({ name: info.name }) : failures.controllersFull.error();
    if (named !== undefined && controllers.every(({ name }) => name !== named))
      throw failures.noSuchController.error({ name: named });
    const needsController = !slotIn(this.#layout);
    if (needsController && (live || named !== undefined || controllers.some(({ bus }) => bus === 'sata')))
      throw full();

    return async (disk) => {
      if (needsController) await this.#storage.addSataController(uuid, 'SATA');
      // Chosen at the last moment: VirtualBox would replace whatever someone has put there meanwhile.
      const slot = slotIn(await this.#storage.layout(uuid));
      if (!slot) throw full();
      await this.#storage.attach(uuid, slot, disk);
      return slot;
    };
  }

  async #freePath(): Promise<string> {
    const { host } = this.#vm;
    const { parse, join } = pathsOf(host);
    const { dir, name } = parse(this.#layout.settingsFile);
    const media = await readMedia(host);
    const first = this.#layout.attachments.filter(({ kind }) => kind === 'disk').length + 1;
    for (let number = first; ; number++) {
      const path = join(dir, number === 1 ? `${name}.vdi` : `${name}-${number}.vdi`);
      if (!media.at(path) && !(await host.backend.computer?.stat(path))) return path;
    }
  }
}
