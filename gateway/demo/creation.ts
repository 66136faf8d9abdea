import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import type { Appliance } from '../../protocol/api/appliances.ts';
import { noSuchFile } from '../../protocol/failures/creation.ts';
import { notInDemo } from '../../protocol/failures/virtualbox.ts';
import type { Backend } from '../virtualbox/backend.ts';
import type { Operation } from '../virtualbox/capabilities/control.ts';
import type { Finish, Place } from '../virtualbox/capabilities/creation.ts';
import { DemoVm } from './vm.ts';

const OS_TYPES = new Map([
  ['Debian_64', 'Debian (64-bit)'],
  ['Ubuntu_64', 'Ubuntu (64-bit)'],
  ['Linux26_64', 'Linux 2.6 / 3.x / 4.x / 5.x (64-bit)'],
  ['Windows11_64', 'Windows 11 (64-bit)'],
]);
const DETECTED = [
  { osType: 'Debian_64', version: '13', image: 'debian' },
  { osType: 'Ubuntu_64', version: '24.04', image: 'ubuntu' },
];
export const APPLIANCE_FILE = { name: 'wiki.ova', kind: 'file', bytes: 870 * 2 ** 20 } as const;
const APPLIANCE: Appliance = {
  bytes: APPLIANCE_FILE.bytes,
  hostAccess: [],
  systems: [
    {
      name: 'wiki (stand-in)',
      system: 'Debian_64',
      description: 'A stand-in, to show importing.',
      memoryMb: 2048,
      cpus: 2,
      disksMb: [40_960],
      networks: ['NAT'],
    },
  ],
};

interface Parts {
  readonly vms: DemoVm[];
  listChanged(): void;
  work(operation?: Operation): Promise<void>;
}

/** New VMs, which all show the demo's desktop. There are no files to upload, register or export. */
export function demoCreation({
  vms,
  listChanged,
  work,
}: Parts): Pick<Backend, 'creation' | 'appliances' | 'exports'> {
  const lacks = () => Promise.reject(notInDemo.error());

  async function add({ name, group }: Place, osType: string, finish: Finish, operation: Operation) {
    await work(operation);
    const vm = new DemoVm({
      id: randomUUID(),
      name,
      groups: [group],
      osType: OS_TYPES.get(osType)!,
      state: 'poweroff',
    });
    vms.push(vm);
    await finish(vm.info.id);
    listChanged();
    return vm;
  }

  return {
    creation: {
      osTypes: async () => OS_TYPES,
      recommend: async (osType) =>
        osType.startsWith('Windows')
          ? { memoryMb: 4096, cpus: 2, firmware: 'efi' }
          : { memoryMb: 2048, cpus: 1, firmware: 'bios' },
      async detect(iso) {
        const found = DETECTED.find(({ image }) => iso.includes(image));
        return found && { ...found, unattended: true, editions: [] };
      },
      async create(plan, finish, operation) {
        const vm = await add(plan, plan.osType, finish, operation);
        vm.drive = { ...vm.drive, medium: plan.iso && posix.basename(plan.iso) };
        return vm.info.id;
      },
    },
    appliances: {
      async read(path) {
        if (posix.basename(path) !== APPLIANCE_FILE.name) throw noSuchFile.error({ path });
        return APPLIANCE;
      },
      import: async (_, [place], finish, operation) => [
        (await add(place!, 'Debian_64', finish, operation)).info.id,
      ],
      identify: lacks,
      register: lacks,
    },
    exports: { state: async () => ({ unfinished: false }), make: lacks, open: lacks, remove: lacks },
  };
}
