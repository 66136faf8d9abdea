import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import { notADisk } from '../../protocol/failures/storage.ts';
import { noSuchVm, notInDemo } from '../../protocol/failures/virtualbox.ts';
import type { Operation } from '../virtualbox/capabilities/control.ts';
import { driveAt } from '../virtualbox/capabilities/inventory.ts';
import type { Controller, Medium, Storage } from '../virtualbox/capabilities/storage.ts';
import { DemoVm } from './vm.ts';

export const ISO_SIZES_MB: Readonly<Record<string, number>> = {
  'debian-13-netinst.iso': 754,
  'ubuntu-24.04-server.iso': 3064,
  'rescue.iso': 912,
};
const CONTROLLERS: readonly Controller[] = [
  { name: 'IDE', bus: 'ide', ports: 2, maxPorts: 2 },
  { name: 'SATA', bus: 'sata', ports: 4, maxPorts: 30 },
];
const FIRST_DISK = { capacityMb: 40_960, sizeMb: 12_000 };
const EMPTY_MB = 2;
const PLAIN = { normal: true, fixed: false, missing: false };

interface Parts {
  readonly vms: DemoVm[];
  listChanged(): void;
  work(operation?: Operation): Promise<void>;
}

type Disk = Omit<Medium, 'users'>;

const folderOf = ({ info }: DemoVm) => posix.join('/stand-in/vms', info.groups[0] ?? '', info.name);
const fileOf = (vm: DemoVm, ending: string) => posix.join(folderOf(vm), vm.info.name + ending);

/** Disks that are only numbers. Snapshots do not divide them. */
export function demoStorage({ vms, listChanged, work }: Parts): Storage {
  const disks = new Map<string, Disk>();
  /** By SATA port. */
  const attached = new WeakMap<DemoVm, Map<number, string>>();

  function find(id: string): DemoVm {
    const vm = vms.find(({ info }) => info.id === id);
    if (!vm) throw noSuchVm.error();
    return vm;
  }

  function add(disk: Pick<Disk, 'path' | 'capacityMb' | 'sizeMb'> & Partial<Disk>): string {
    const id = randomUUID();
    disks.set(id, { kind: 'disk', format: 'VDI', ...PLAIN, ...disk, id });
    return id;
  }

  function portsOf(vm: DemoVm): Map<number, string> {
    if (!attached.has(vm)) attached.set(vm, new Map([[0, add({ path: fileOf(vm, '.vdi'), ...FIRST_DISK })]]));
    return attached.get(vm)!;
  }

  function idAt(path: string): string {
    const disk = [...disks.values()].find((each) => each.path === path);
    if (!disk) throw notADisk.error({ path });
    return disk.id;
  }

  const uuidsOf = (uses: (vm: DemoVm) => boolean) => vms.filter(uses).map(({ info }) => info.id);

  return {
    async media() {
      vms.forEach(portsOf);
      const discs = [...new Set(vms.flatMap(({ drive }) => drive.medium ?? []))].map((name) => ({
        ...{ id: name, kind: 'disc' as const, path: `/stand-in/isos/${name}`, format: 'RAW', ...PLAIN },
        ...{ capacityMb: ISO_SIZES_MB[name] ?? 0, sizeMb: ISO_SIZES_MB[name] ?? 0 },
        users: uuidsOf(({ drive }) => drive.medium === name),
      }));
      const usersOf = (id: string) => uuidsOf((vm) => [...portsOf(vm).values()].includes(id));
      return [...[...disks.values()].map((disk) => ({ ...disk, users: usersOf(disk.id) })), ...discs];
    },
    async layout(id) {
      const vm = find(id);
      return {
        settingsFile: fileOf(vm, '.vbox'),
        snapshotFolder: `${folderOf(vm)}/Snapshots`,
        logFolder: `${folderOf(vm)}/Logs`,
        controllers: CONTROLLERS,
        attachments: [
          { ...vm.drive, kind: 'disc', hotPluggable: false },
          ...[...portsOf(vm)].map(([port, medium]) => ({
            ...driveAt('SATA', port, 0, medium),
            kind: 'disk' as const,
            hotPluggable: port > 0,
          })),
        ],
      };
    },
    settingsFiles: async () => vms.map((vm) => fileOf(vm, '.vbox')),

    async createDisk({ path, sizeMb, fixed }, operation) {
      await work(operation);
      add({ path, fixed, capacityMb: sizeMb, sizeMb: fixed ? sizeMb : EMPTY_MB });
    },
    openDisk: async (path) => idAt(path),
    async growDisk(id, capacityMb, operation) {
      await work(operation);
      disks.set(id, { ...disks.get(id)!, capacityMb });
    },
    close: async ({ path }) => void disks.delete(idAt(path)),

    addSataController: () => Promise.reject(notInDemo.error()),
    async attach(id, { controller, port }, disk) {
      if (!disk || controller !== 'SATA') throw notInDemo.error();
      portsOf(find(id)).set(port, idAt(disk));
    },
    async detach(id, { controller, port }) {
      if (controller !== 'SATA') throw notInDemo.error();
      portsOf(find(id)).delete(port);
    },

    async clone(source, { id, name, linked }, operation) {
      await work(operation);
      const original = find(source);
      const { groups, osType } = original.info;
      const vm = new DemoVm({ id, name, groups, osType, state: 'poweroff' });
      const copies = [...portsOf(original)].map(([port, parent]) => {
        const path = fileOf(vm, `-${port + 1}.vdi`);
        return [
          port,
          add({
            ...disks.get(parent)!,
            path,
            ...(linked ? { parent, sizeMb: EMPTY_MB } : { parent: undefined }),
          }),
        ] as const;
      });
      attached.set(vm, new Map(copies));
      vms.push(vm);
      listChanged();
    },
    async unregister(id, _, operation) {
      await work(operation);
      vms.splice(vms.indexOf(find(id)), 1);
      listChanged();
    },
  };
}
