import type { UsbFilters } from '../capabilities/control.ts';
import { REMOTE_USB_FILTER_NAME } from '../usb-filter.ts';
import { flags, type VBoxManage } from './program.ts';
import { countUsbFilters } from './vm-info.ts';

export const usb = (vboxmanage: VBoxManage): UsbFilters => ({
  async addRemoteFilter(id) {
    const position = String(countUsbFilters(await vboxmanage.showVmInfo(id)));
    const options = flags({ '--target': id, '--name': REMOTE_USB_FILTER_NAME, '--remote': 'yes' });
    await vboxmanage.inTurn(id, ['usbfilter', 'add', position, ...options]);
  },
});
