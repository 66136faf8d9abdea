import type { VmSettings } from '../../protocol/settings/table.ts';
import type { HostUsb, SettingsEditor } from '../virtualbox/capabilities/settings.ts';
import { readSettings } from '../virtualbox/vboxmanage/settings/read.ts';
import { type DemoVm, ON_LOOPBACK } from './vm.ts';

const OS_TYPES = {
  Debian_64: 'Debian (64-bit)',
  Ubuntu_64: 'Ubuntu (64-bit)',
  Windows7: 'Windows 7 (32-bit)',
  Windows11_64: 'Windows 11 (64-bit)',
  Other: 'Other/Unknown',
};

const DEFAULTS = readSettings(
  'demo',
  '<VirtualBox version="1.19"><Machine uuid="demo"><Hardware/></Machine></VirtualBox>',
)!;

const USUAL: VmSettings = {
  ...DEFAULTS,
  clipboard: 'bidirectional',
  longMode: true,
  ioApic: true,
  graphics: 'vmsvga',
  videoMemoryMb: 16,
  usbController: 'xhci',
  'adapter1.attachment': 'nat',
  'adapter1.model': '82540EM',
  'adapter1.mac': '080027C0FFEE',
  'adapter1.forwards': [
    {
      name: 'SSH',
      protocol: 'tcp',
      hostAddress: '127.0.0.1',
      hostPort: 2222,
      guestPort: 22,
      guestAddress: '',
    },
  ],
  'serial1.mode': 'server',
  'serial1.path': '/stand-in/com1',
  'display.security': 'tls',
};

/** What the list and the overview show follows a change. The rest is only kept. */
export function demoSettings(find: (id: string) => DemoVm): SettingsEditor {
  const kept = new Map<string, VmSettings>();
  return {
    osTypes: async () => OS_TYPES,
    async read(id) {
      const { info, details, vrde } = find(id);
      const { name, groups, monitors } = info;
      const { description, memoryMb, cpus } = details;
      const osType = Object.entries(OS_TYPES).find(([, name]) => name === info.osType)?.[0] ?? 'Other';
      return {
        ...(kept.get(id) ?? USUAL),
        ...{ name, groups, monitors, description, memoryMb, cpus, osType },
        display: vrde !== undefined,
        ...(vrde && { 'display.address': vrde.address, 'display.ports': vrde.ports }),
      };
    },
    async write(id, _, after) {
      const vm = find(id);
      const { name, groups, monitors, description, memoryMb, cpus } = after;
      const osType = OS_TYPES[after.osType as keyof typeof OS_TYPES];
      const controllers = (['ohci', 'ehci', 'xhci'] as const).filter((kind) => kind === after.usbController);
      const usb = { controllers, remoteFilter: false };
      kept.set(id, after);
      vm.edited = { info: { name, groups, monitors, osType }, details: { description, memoryMb, cpus, usb } };
      const vrde = { ...ON_LOOPBACK, address: after['display.address'], ports: after['display.ports'] };
      vm.vrde = after.display ? vrde : undefined;
    },
  };
}

export function demoHostUsb(): HostUsb {
  const device = { id: '5d000000-0000-4000-9000-000000000001', name: 'Stand-in flash drive' };
  let holder: string | undefined;
  return {
    list: async (id, live) => [
      {
        ...device,
        vendorId: '1209',
        productId: '0001',
        attached: live && holder === id,
        state: holder ? 'Captured' : 'Available',
      },
    ],
    async attach(id) {
      holder = id;
    },
    async detach() {
      holder = undefined;
    },
  };
}
