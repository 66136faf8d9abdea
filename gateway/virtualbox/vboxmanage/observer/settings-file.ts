import type { Drive, Snapshot, UsbSettings } from '../../../../protocol/api/virtualbox.ts';
import { driveAt, USB_CONTROLLERS } from '../../capabilities/inventory.ts';
import { SERIAL_PORT_NUMBERS } from '../../capabilities/serial.ts';
import { takesAllRemoteDevices } from '../../usb-filter.ts';
import { parseXml, type XmlElement } from '../../xml.ts';
import type { Values } from '../machine-readable.ts';

/** The format of VirtualBox 5.0, and the last one in which a remote display is on unless the file denies it. */
const OLDEST_FORMAT = 15;

/** What a VM's `.vbox` file says. Unlike VBoxManage's output, it is never translated, and always escaped. */
export interface SettingsFile {
  readonly id: string;
  /** As `showvminfo` would give them if the VM were stopped, but `ostype` is an id, and `vrdeextpack` is added. */
  readonly values: Values;
  readonly snapshots: readonly Snapshot[];
  readonly usb: UsbSettings;
  /** `image` is the disc's UUID, which another file may have the path for. */
  readonly drives: readonly (Drive & { readonly image: string | undefined })[];
  readonly images: ReadonlyMap<string, string>;
}

export const uuidOf = (element: XmlElement | undefined, attribute = 'uuid'): string | undefined =>
  element?.attribute(attribute)?.replaceAll(/[{}]/g, '');

/** The paths of the disc images that a machine, or the whole host, has registered. */
export const readImages = (owner: XmlElement): Map<string, string> =>
  new Map(
    owner
      .all('MediaRegistry', 'DVDImages', 'Image')
      .map((image) => [uuidOf(image) ?? '', image.attribute('location') ?? '']),
  );

/** Undefined for a file that is damaged, encrypted or too old. */
export function parseSettingsFile(xml: string, path: string): SettingsFile | undefined {
  const root = parseXml(xml)?.child('VirtualBox');
  const format = Number(/^1\.(\d+)/.exec(root?.attribute('version') ?? '')?.[1]);
  const machine = root?.child('Machine');
  const hardware = machine?.child('Hardware');
  const id = uuidOf(machine);
  if (!machine || !hardware || !id || !(format >= OLDEST_FORMAT) || !/<\/VirtualBox>\s*$/.test(xml))
    return undefined;

  const [saved, aborted] = [machine.attribute('stateFile'), machine.attribute('aborted') === 'true'];
  const values = {
    name: machine.attribute('name'),
    description: machine.text('Description'),
    groups: machine
      .all('Groups', 'Group')
      .map((group) => group.attribute('name'))
      .join(),
    ostype: machine.attribute('OSType'),
    CfgFile: path,
    VMState: saved ? (aborted ? 'aborted-saved' : 'saved') : aborted ? 'aborted' : 'poweroff',
    memory: hardware.child('Memory')?.attribute('RAMSize'),
    cpus: (machine.child('Platform') ?? hardware).child('CPU')?.attribute('count'),
    monitorcount: hardware.child('Display')?.attribute('monitorCount'),
    ...readRemoteDisplay(hardware.child('RemoteDisplay'), format),
    ...readSerialPorts(hardware),
  };
  return {
    id,
    values: new Map(
      Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : [[key, value]])),
    ),
    snapshots: readSnapshots(machine.children('Snapshot'), uuidOf(machine, 'currentSnapshot')),
    usb: readUsb(hardware),
    drives: [machine, hardware].flatMap(readDrives),
    images: readImages(machine),
  };
}

function readRemoteDisplay(display: XmlElement | undefined, format: number) {
  const onOff = (name: string, otherwise = false) =>
    (display?.attribute(name) ?? String(otherwise)) === 'true' ? 'on' : 'off';
  const properties = Object.fromEntries(
    (display?.all('VRDEProperties', 'Property') ?? []).map((each) => [
      `vrdeproperty[${each.attribute('name')}]`,
      each.attribute('value'),
    ]),
  );
  return {
    ...properties,
    vrde: onOff('enabled', format === OLDEST_FORMAT),
    vrdeports: properties['vrdeproperty[TCP/Ports]'] ?? '3389',
    vrdeaddress: properties['vrdeproperty[TCP/Address]'] ?? '',
    vrdeauthtype: display?.attribute('authType')?.toLowerCase() ?? 'null',
    vrdemulticon: onOff('allowMultiConnection'),
    vrdereusecon: onOff('reuseSingleConnection'),
    vrdeextpack: display?.attribute('VRDEExtPack') ?? '',
  };
}

function readSerialPorts(hardware: XmlElement): Record<string, string> {
  const values = Object.fromEntries(SERIAL_PORT_NUMBERS.map((number) => [`uart${number}`, 'off']));
  for (const port of hardware.all('UART', 'Port').filter((each) => each.attribute('enabled') === 'true')) {
    const number = Number(port.attribute('slot')) + 1;
    const end = port.attribute('server') === 'true' ? 'server' : 'client';
    const prefix = { HostPipe: `${end},`, TCP: `tcp${end},`, RawFile: 'file,', HostDevice: '' }[
      port.attribute('hostMode') ?? ''
    ];
    values[`uart${number}`] = 'on';
    values[`uartmode${number}`] =
      prefix === undefined ? 'disconnected' : prefix + (port.attribute('path') ?? '');
  }
  return values;
}

function readSnapshots(elements: XmlElement[], current: string | undefined, parent?: string): Snapshot[] {
  return elements.flatMap((element) => {
    const id = uuidOf(element) ?? '';
    const [name = '', description] = [element.attribute('name'), element.text('Description')];
    const [takenAt, live] = [element.attribute('timeStamp'), Boolean(element.attribute('stateFile'))];
    return [
      { id, parent, name, description, current: id === current, takenAt, live },
      ...readSnapshots(element.all('Snapshots', 'Snapshot'), current, id),
    ];
  });
}

function readUsb(hardware: XmlElement): UsbSettings {
  const types = hardware
    .all('USB', 'Controllers', 'Controller')
    .map((each) => each.attribute('type')?.toLowerCase());
  return {
    controllers: USB_CONTROLLERS.filter((type) => types.includes(type)),
    remoteFilter: hardware
      .all('USB', 'DeviceFilters', 'DeviceFilter')
      .some((filter) =>
        takesAllRemoteDevices((name) => filter.attribute(name[0]!.toLowerCase() + name.slice(1))),
      ),
  };
}

/** Controllers were the machine's own elements before they became its hardware's. */
const readDrives = (owner: XmlElement): SettingsFile['drives'] =>
  owner.all('StorageControllers', 'StorageController').flatMap((controller) =>
    controller
      .children('AttachedDevice')
      .filter((slot) => slot.attribute('type') === 'DVD')
      .map((slot) => {
        const [port, device] = [Number(slot.attribute('port')), Number(slot.attribute('device'))];
        const hostDrive = slot.child('HostDrive')?.attribute('src');
        return {
          ...driveAt(controller.attribute('name') ?? '', port, device, hostDrive),
          image: uuidOf(slot.child('Image')),
        };
      }),
  );
