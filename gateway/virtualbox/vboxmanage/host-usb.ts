import type { HostUsbDevice } from '../../../protocol/api/settings.ts';
import { UUID_PATTERN } from '../../base/uuid.ts';
import type { HostUsb } from '../capabilities/settings.ts';
import type { VBoxManage } from './program.ts';

const DEVICE = new RegExp(`^\\S.*: +(${UUID_PATTERN})\\n.*: +0x(\\w{4}).*\\n.*: +0x(\\w{4})[^]*: +(.*)$`);

/** Reads `list usbhost`. Where its labels are translated, a device is named by its numbers. */
const parseDevices = (list: string): Omit<HostUsbDevice, 'attached'>[] =>
  list.split(/\n{2,}/).flatMap((entry) => {
    const [, id, vendorId = '', productId = '', state = ''] = DEVICE.exec(entry.trim()) ?? [];
    const names = [...entry.matchAll(/^(?:Manufacturer|Product): +(.+)/gm)].map(([, name]) => name);
    return id ? { id, name: names.join(' ') || `${vendorId}:${productId}`, vendorId, productId, state } : [];
  });

export const hostUsb = (vboxmanage: VBoxManage): HostUsb => ({
  async list(id, live) {
    const [list, values] = await Promise.all([
      vboxmanage.run(['list', 'usbhost']),
      live ? vboxmanage.showVmInfo(id) : [],
    ]);
    const attached = [...values].flatMap(([key, value]) => (key.startsWith('USBAttachActive') ? value : []));
    return parseDevices(list).map((device) => ({ ...device, attached: attached.includes(device.id) }));
  },
  attach: async (id, device) => void (await vboxmanage.onVm('controlvm', id, ['usbattach', device])),
  detach: async (id, device) => void (await vboxmanage.onVm('controlvm', id, ['usbdetach', device])),
});
