import { win32 } from 'node:path';
import type { Drive, SerialPort, VmDetails } from '../../../protocol/virtualbox/api.ts';
import { VM_STATES } from '../../../protocol/virtualbox/states.ts';
import {
  driveAt,
  INACCESSIBLE_NAME,
  inaccessibleVm,
  SERIAL_PORT_NUMBERS,
  USB_CONTROLLERS,
  type VmInfo,
  type VrdeInfo,
} from '../backend.ts';
import { takesAllRemoteDevices } from '../usb-filter.ts';
import { moduleDeclaring } from '../vrde-module.ts';

type Values = ReadonlyMap<string, string>;

const USB_CONTROLLER_KEYS = { ohci: 'usb', ehci: 'ehci', xhci: 'xhci' } as const;

const integer = (text: string | undefined, otherwise: number) =>
  text !== undefined && /^-?\d{1,9}$/.test(text) ? Number(text) : otherwise;

export function readVmInfo(id: string, values: Values): VmInfo {
  const state = values.get('VMState');
  if (state === undefined && values.get('name') === INACCESSIBLE_NAME) return inaccessibleVm(id);
  return {
    id,
    name: values.get('name') ?? id,
    state: VM_STATES.find((known) => known === state) ?? 'unknown',
    groups: (values.get('groups') || '/').split(/,(?=\/)/),
    osType: values.get('ostype') ?? '',
    monitors: integer(values.get('monitorcount'), 1),
    vrde: values.get('vrde') === 'on' ? readVrde(values) : undefined,
  };
}

function readVrde(values: Values): VrdeInfo {
  const authentication = values.get('vrdeauthtype');
  const properties = [...values.keys()].flatMap((key) => /^vrdeproperty\[(.*)\]$/.exec(key)?.[1] ?? []);
  return {
    port: integer(values.get('vrdeport'), -1),
    ports: values.get('vrdeports') ?? '',
    address: values.get('vrdeaddress') ?? '',
    authentication: authentication === 'external' || authentication === 'guest' ? authentication : 'null',
    module: moduleDeclaring(properties),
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
    serialPorts: SERIAL_PORT_NUMBERS.flatMap((number) => readSerialPort(values, number) ?? []),
  };
}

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

function readSerialPort(values: Values, number: number): SerialPort | undefined {
  if ((values.get(`uart${number}`) ?? 'off') === 'off') return undefined;
  const setting = values.get(`uartmode${number}`) ?? 'disconnected';
  if (setting === 'disconnected') return { number, mode: setting, path: '' };
  const [, mode = 'device', path = setting] = /^((?:tcp)?(?:server|client)|file),(.*)$/.exec(setting) ?? [];
  return { number, mode: mode as SerialPort['mode'], path };
}
