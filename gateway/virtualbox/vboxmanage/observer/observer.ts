import { win32 } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { VmDetails } from '../../../../protocol/api/virtualbox.ts';
import { isLive } from '../../../../protocol/virtualbox/states.ts';
import { coalesce } from '../../../base/scheduling.ts';
import {
  INACCESSIBLE_NAME,
  type Inventory,
  type VmEntry,
  type VmInfo,
} from '../../capabilities/inventory.ts';
import { pathsOn } from '../../computer/computer.ts';
import type { HostAnswers } from '../about.ts';
import { listVms } from '../lists.ts';
import type { VBoxManage } from '../program.ts';
import { readDetails, readVmInfo, stampOf } from '../vm-info.ts';
import { FullDisks } from './full-disks.ts';
import { locateRegistry, type Registry, readRegistry } from './registry.ts';
import { VmFiles } from './vm-files.ts';

type Reader = Pick<Inventory, 'describe' | 'details'>;

/**
 * Reads VMs from VirtualBox's own files, since `showvminfo` locks a VM and so fails other people's commands,
 * and the long list is translated and unescaped. What the files do not tell is asked of `exact`.
 */
export class Observer implements Reader {
  readonly #vboxmanage: VBoxManage;
  readonly #host: HostAnswers;
  readonly #exact: Reader;
  readonly #fullDisks: FullDisks;
  readonly #vms = new Map<string, VmFiles>();
  /** The stamps that `changes` has reported. */
  readonly #reported = new WeakMap<VmFiles, string>();
  #registryPath: string | undefined;
  #registryVersion: string | undefined;
  #registry: Registry | undefined;
  #broken: ReadonlySet<string> = new Set();
  #blind: boolean | undefined;

  constructor(vboxmanage: VBoxManage, host: HostAnswers, exact: Reader) {
    this.#vboxmanage = vboxmanage;
    this.#host = host;
    this.#exact = exact;
    this.#fullDisks = new FullDisks(vboxmanage.computer);
  }

  /** Whether the files are those of the VMs that VBoxManage lists, so that it need not be run to watch them. */
  get sees(): boolean {
    return this.#vms.size > 0;
  }

  /** Reads the registry again, and tells whether VMs have come, gone or moved. */
  async registryChanged(): Promise<boolean> {
    const { computer } = this.#vboxmanage;
    this.#registryPath ??= await locateRegistry(computer);
    const path = this.#registryPath;
    const [version] = await computer.versions([path]);
    if (version === this.#registryVersion) return false;
    const earlier = this.#registry;
    this.#registry = await readRegistry(computer, path);
    this.#registryVersion = version;
    if (earlier && earlier.defaultPack !== this.#registry?.defaultPack) this.#host.forget();
    return !isDeepStrictEqual(earlier?.files, this.#registry?.files);
  }

  /** Lists the VMs, and follows the registry's if they are those. Once they were, VBoxManage is not asked again. */
  async list(): Promise<VmEntry[]> {
    const files = this.#registry?.files ?? new Map<string, string>();
    if (this.sees && files.size > 0) {
      this.#follow(files);
      return [...files.keys()].map((id) => ({ id, name: id }));
    }
    const listed = await listVms(this.#vboxmanage, 'vms');
    // A name can imitate further entries, but cannot hide one.
    const ids = new Set(listed.map(({ id }) => id));
    this.#follow(!this.#blind && [...files.keys()].every((id) => ids.has(id)) ? files : new Map());
    this.#broken = new Set(listed.filter(({ name }) => name === INACCESSIBLE_NAME).map(({ id }) => id));
    if (this.sees) this.#blind ??= await this.#missesLogs();
    if (this.#blind) this.#vms.clear();
    return listed;
  }

  #follow(files: Registry['files']): void {
    for (const [id, { paths }] of this.#vms) if (files.get(id) !== paths[0]) this.#vms.delete(id);
    for (const [id, path] of files) {
      if (!this.#vms.has(id))
        this.#vms.set(id, new VmFiles(id, path, this.#vboxmanage.computer, this.#listRunning));
    }
  }

  /** A log can be sent elsewhere, or switched off. The VM would then seem to be stopped for ever. */
  async #missesLogs(): Promise<boolean> {
    const unlogged: string[] = [];
    for (const id of await this.#listRunning()) {
      const vm = await this.#read(id);
      if (vm && vm.log.pid === undefined) unlogged.push(id);
    }
    if (unlogged.length === 0) return false;
    const stillRunning = await this.#listRunning();
    return unlogged.some((id) => stillRunning.has(id));
  }

  /** The VMs whose files have changed since the last call. */
  async changes(): Promise<string[]> {
    const vms = [...this.#vms];
    const versions = await this.#vboxmanage.computer.versions(vms.flatMap(([, vm]) => vm.paths));
    const changed: string[] = [];
    for (const [index, [id, vm]] of vms.entries()) {
      if (!(await vm.isCurrent(versions.slice(2 * index, 2 * index + 2)))) await vm.update();
      // A file that has gone has most likely moved with its VM, which the registry says next.
      if (this.#reported.get(vm) === vm.stamp || (!vm.settings && (await this.#hasMoved(id, vm)))) continue;
      this.#reported.set(vm, vm.stamp);
      changed.push(id);
    }
    const doubted = await this.#fullDisks.look(vms.flatMap(([, vm]) => (vm.liveState ? vm : [])));
    return [...changed, ...vms.flatMap(([id, vm]) => (doubted.includes(vm) ? id : []))];
  }

  async describe(id: string): Promise<VmInfo> {
    const vm = await this.#read(id);
    if (!vm?.settings) return this.#exact.describe(id);
    const { values, ...rest } = vm.settings;
    const { liveState, log } = vm;
    const stamp = stampOf([readDetails(values), rest]);
    // Why a display does not listen is not in the log.
    const unexplained = liveState && isLive(liveState) && values.get('vrde') === 'on' && !log.port;
    if (unexplained || (liveState && this.#fullDisks.doubts(vm))) {
      const exact = await this.#exact.describe(id);
      if (exact.state === liveState) this.#fullDisks.confirm(vm);
      return { ...exact, stamp };
    }

    const stopped = values.get('VMState')!;
    const known = new Map([
      ...values,
      ['VMState', liveState ?? (log.state === 'teleported' && stopped === 'poweroff' ? log.state : stopped)],
      ['vrdeport', String((liveState && log.port) ?? -1)],
      ['ostype', await this.#host.describeOsType(values.get('ostype') ?? '')],
    ]);
    const info = readVmInfo(id, known, await this.#host.moduleOf(values.get('vrdeextpack') ?? ''));
    return { ...info, stamp, awaitsPasswords: liveState === 'paused' ? log.diskKeys.awaited : undefined };
  }

  /** Of a VM that is encrypted, VirtualBox says only that it is inaccessible. Its file has its name. */
  async explainInaccessible(info: VmInfo): Promise<VmInfo> {
    const vm = this.#vms.get(info.id);
    await vm?.update();
    if (vm?.keyId === undefined) return info;
    const name = pathsOn(this.#vboxmanage.computer).basename(vm.paths[0], '.vbox');
    return { ...info, name, awaitsPasswords: { for: 'vm', ids: [vm.keyId] } };
  }

  async details(id: string): Promise<VmDetails> {
    const settings = (await this.#read(id))?.settings;
    const registries = [settings, this.#registry, ...[...this.#vms.values()].map((vm) => vm.settings)];
    const pathOf = (image: string) => registries.find((each) => each?.images.has(image))?.images.get(image);
    if (!settings || settings.drives.some(({ image }) => image && !pathOf(image)))
      return this.#exact.details(id);
    const drives = settings.drives.map(({ image, ...drive }) =>
      image ? { ...drive, medium: win32.basename(pathOf(image)!) } : drive,
    );
    return { ...readDetails(settings.values), snapshots: settings.snapshots, usb: settings.usb, drives };
  }

  async #read(id: string): Promise<VmFiles | undefined> {
    const vm = this.#broken.has(id) ? undefined : this.#vms.get(id);
    await vm?.update();
    return vm;
  }

  async #hasMoved(id: string, { paths }: VmFiles): Promise<boolean> {
    const registry = await readRegistry(this.#vboxmanage.computer, this.#registryPath!);
    return registry?.files.get(id) !== paths[0];
  }

  readonly #listRunning = coalesce(
    async () => new Set((await listVms(this.#vboxmanage, 'runningvms')).map(({ id }) => id)),
  );
}
