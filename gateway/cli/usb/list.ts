import { HUB_CLASS, nameClasses } from '../../../protocol/usb/classes.ts';
import { alternatesOf } from '../../../protocol/usb/device.ts';
import { formatIds, nameOf } from '../../../protocol/usb/identity.ts';
import { table } from '../table.ts';
import { getDevices, lacksAccess, type PackageDevice, placeOf, readStrings } from './usb-package.ts';

/** A table of the devices that could be attached. */
export async function listDevices(): Promise<string> {
  const devices = (await getDevices()).filter(({ deviceClass }) => deviceClass !== HUB_CLASS);
  if (devices.length === 0) return 'No USB device is plugged into this computer.';

  return table(
    ['ID', 'PLACE', 'NAME', 'KIND'],
    devices.map((each) => [formatIds(each), placeOf(each), nameOf(readStrings(each)), kindOf(each)]),
  );
}

function kindOf(device: PackageDevice): string {
  try {
    return nameClasses(alternatesOf(device).map(({ interfaceClass }) => interfaceClass));
  } catch (error) {
    return lacksAccess(error) ? '(no access)' : '(unknown)';
  }
}
