import { readFileSync } from 'node:fs';

const deviceSource = readFileSync(new URL('software-device.ts', import.meta.url), 'utf8');

/**
 * Puts software devices behind `navigator.usb` of the pages to come, one for each set of options. In the page,
 * `navigator.usb.plugged` has them all, `choice` is the index that the chooser will give, and `unplug` takes one.
 * `plug` adds one that was allowed earlier.
 */
export const provideUsbDevices = (page, devices) =>
  page.addInitScript(`{
    ${deviceSource.replaceAll(/^export /gm, '')}
    const plugged = ${JSON.stringify(devices)}.map((options) => new SoftwareDevice(options));
    const usb = Object.assign(new EventTarget(), {
      plugged,
      choice: 0,
      getDevices: async () => plugged.filter((device) => device.allowed),
      async requestDevice() {
        if (!navigator.userActivation.isActive) throw refusal('SecurityError', 'It needs a user gesture.');
        if (!plugged[usb.choice]) throw refusal('NotFoundError', 'No device selected.');
        return Object.assign(plugged[usb.choice], { allowed: true });
      },
      plug(options) {
        const device = new SoftwareDevice({ ...options, allowed: true });
        plugged.push(device);
        usb.dispatchEvent(Object.assign(new Event('connect'), { device }));
      },
      unplug(index) {
        const device = Object.assign(plugged[index], { allowed: false });
        device.unplug();
        usb.dispatchEvent(Object.assign(new Event('disconnect'), { device }));
      },
    });
    Object.defineProperty(navigator, 'usb', { value: usb });
  }`);
