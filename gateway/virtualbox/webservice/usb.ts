import type { UsbFilters } from '../capabilities/control.ts';
import { REMOTE_USB_FILTER_NAME } from '../usb-filter.ts';
import type { WebService } from './service.ts';

export const usb = (service: WebService): UsbFilters => ({
  addRemoteFilter(id) {
    return service.change(id, async (mutable) => {
      const filters = await mutable.open('IUSBDeviceFilters', 'getUSBDeviceFilters');
      const position = (await filters.openAll('IUSBDeviceFilter', 'getDeviceFilters')).length;
      const filter = await filters.open('IUSBDeviceFilter', 'createDeviceFilter', {
        name: REMOTE_USB_FILTER_NAME,
      });
      await filter.set({ remote: 'yes', active: true });
      await filters.call('insertDeviceFilter', { position, filter: filter.id });
    });
  },
});
