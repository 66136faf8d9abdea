import { HUB_CLASS } from '../../../protocol/usb/classes.ts';
import { formatIds } from '../../../protocol/usb/identity.ts';
import { type PackageDevice, placeOf } from './usb-package.ts';

/** `VID:PID`, and `@PLACE` to tell twins apart. */
interface Selector {
  readonly ids: string;
  readonly place: string | undefined;
}

export function parseSelector(text: string): Selector {
  const [, vendor, product, place] =
    /^(?:0x)?([\da-f]{1,4}):(?:0x)?([\da-f]{1,4})(?:@(.+))?$/i.exec(text) ?? [];
  if (!vendor || !product) {
    throw new Error(
      `"${text}" names no device. Write its ID as "vrdp-web usb list" shows it, such as 0781:5581.`,
    );
  }
  const ids = formatIds({ vendorId: Number.parseInt(vendor, 16), productId: Number.parseInt(product, 16) });
  return { ids, place };
}

export function select(devices: readonly PackageDevice[], { ids, place }: Selector): PackageDevice {
  const matches = devices.filter((each) => formatIds(each) === ids && (!place || placeOf(each) === place));
  const [device] = matches;
  if (!device) {
    throw new Error(`No device ${ids} is plugged in${place ? ` at ${place}` : ''}. See "vrdp-web usb list".`);
  }
  if (matches.length > 1) {
    const choices = matches.map((each) => `${ids}@${placeOf(each)}`).join(' or ');
    throw new Error(`${matches.length} devices are ${ids}. Name one as ${choices}.`);
  }
  if (device.deviceClass === HUB_CLASS) throw new Error(`${ids} is a hub. Attach the devices on it instead.`);
  return device;
}
