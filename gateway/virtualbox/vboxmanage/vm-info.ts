import { createHash } from 'node:crypto';
import { win32 } from 'node:path';
import type { Drive, VmDetails } from '../../../protocol/api/virtualbox.ts';
import type { VrdeModule } from '../capabilities/display.ts';
import {
  driveAt,
  INACCESSIBLE_NAME,
  inaccessibleVm,
  USB_CONTROLLERS,
  type VmInfo,
} from '../capabilities/inventory.ts';
import { takesAllRemoteDevices } from '../usb-filter.ts';
import { readVrde } from './display.ts';
import { integer, readState, type Values } from './machine-readable.ts';
import { readSerialPorts } from './serial.ts';

const USB_CONTROLLER_KEYS = { ohci: 'usb', ehci: 'ehci', xhci: 'xhci' } as const;

/** `module` is for values that do not show which properties the display's module declares. */
export function readVmInfo(id: string, values: Values, module?: VrdeModule): VmInfo {
  if (!values.has('VMState') && values.get('name') === INACCESSIBLE_NAME) return inaccessibleVm(id);
  return {
    id,
    name: values.get('name') ?? id,
    state: readState(values),
    groups: (values.get('groups') || '/').split(/,(?=\/)/),
    osType: values.get('ostype') ?? '',
    monitors: integer(values.get('monitorcount'), 1),
    ...readVrde(values, module),
  };
}

export function readDetails(values: Values): Omit<VmDetails, 'snapshots'> {
  const controllers = USB_CONTROLLERS.filter(
    (controller) => values.get(USB_CONTROLLER_KEYS[controller]) === 'on',
  );
  const filters = Array.from({ length: countUsbFilters(values) }, (_, index) => index + 1);
  const remoteFilter = filters.some((filter) =>
    takesAllRemoteDevices((name) => values.get(`USBFilter${name}${filter}`)),
  );
  return {
    description: values.get('description') ?? '',
    memoryMb: integer(values.get('memory'), 0),
    cpus: integer(values.get('cpus'), 1),
    drives: readDrives(values),
    usb: { controllers, remoteFilter },
    serialPorts: readSerialPorts(values),
  };
}

export const stampOf = (details: unknown): string =>
  createHash('sha256').update(JSON.stringify(details)).digest('base64');

export const countUsbFilters = (values: Values): number =>
  [...values.keys()].filter((key) => /^USBFilterActive\d+$/.test(key)).length;

/** No key gives a slot's type, but only an optical drive's slot is followed by `IsEjected`. */
function readDrives(values: Values): Drive[] {
  const controllers = new Set<string>();
  for (let index = 0; values.has(`storagecontrollername${index}`); index++) {
    if (values.get(`storagecontrollertype${index}`) === 'I82078') continue; // Floppy.
    controllers.add(values.get(`storagecontrollername${index}`)!);
  }
  return [...values].flatMap(([key, medium]) => {
    const [, controller = '', port, device] = /^(.*)-(\d+)-(\d+)$/s.exec(key) ?? [];
    if (!controllers.has(controller)) return [];
    // Before 7.0 that key names no slot, so there the medium has to tell.
    const optical =
      values.has(`${controller}-IsEjected-${port}-${device}`) ||
      /^emptydrive$|\.(iso|viso|cdr|cue|dmg)$|^\/dev\/|^[A-Z]:$/i.test(medium);
    if (!optical) return [];
    const disc = medium === 'emptydrive' ? undefined : win32.basename(medium) || medium;
    return driveAt(controller, Number(port), Number(device), disc);
  });
}
