import { ADAPTER, ADAPTER_NUMBERS, SERIAL_NUMBERS } from '../../../../protocol/settings/devices.ts';
import type { ValuesOf } from '../../../../protocol/settings/setting.ts';
import { SETTINGS, type VmSettings } from '../../../../protocol/settings/table.ts';
import { parseXml, XmlElement } from '../../xml.ts';
import type { Values } from '../machine-readable.ts';
import { parseSettingsFile } from '../observer/settings-file.ts';
import { readSerialPorts } from '../serial.ts';

/** Where the file's word is not VBoxManage's in lower case. */
const SPELLINGS: Record<string, string> = {
  v1_2: '1.2',
  v2_0: '2.0',
  ps2mouse: 'ps2',
  usbmouse: 'usb',
  harddisk: 'disk',
  network: 'net',
  allownetwork: 'allow-vms',
  allowall: 'allow-all',
};

const ATTACHMENTS = {
  NAT: 'nat',
  NATNetwork: 'natnetwork',
  InternalNetwork: 'intnet',
  HostOnlyInterface: 'hostonly',
  HostOnlyNetwork: 'hostonlynet',
  BridgedInterface: 'bridged',
  GenericInterface: 'generic',
  CloudNetwork: 'cloud',
};

/** The file leaves out what has its default, and these formats changed some defaults. */
const FORMAT = { v5_1: 16, v5_2: 17 };

const NOTHING = new XmlElement({});
const at = (element: XmlElement, ...path: string[]) => element.all(...path)[0] ?? NOTHING;
const text = (element: XmlElement, name: string, otherwise = '') => element.attribute(name) ?? otherwise;
const count = (element: XmlElement, name: string, otherwise = 0) =>
  Number(element.attribute(name) ?? otherwise);
const isOn = (element: XmlElement, name: string, otherwise = false) =>
  text(element, name, String(otherwise)) === 'true';

function word(element: XmlElement, name: string, otherwise: string): string {
  const written = text(element, name, otherwise).toLowerCase();
  return SPELLINGS[written] ?? written;
}

/**
 * From a VM's `.vbox` file: `showvminfo` locks the VM, leaves several settings out, and escapes only some.
 * `unsaved` is what that says of a running VM, whose serial ports can differ from the file's.
 */
export function readSettings(id: string, xml: string, unsaved?: Values): VmSettings | undefined {
  const file = parseSettingsFile(xml, '');
  if (file?.id !== id) return undefined;
  const root = at(parseXml(xml)!, 'VirtualBox');
  const format = Number(/^1\.(\d+)/.exec(text(root, 'version'))![1]);
  const machine = at(root, 'Machine');
  const hardware = at(machine, 'Hardware');
  const audio = at(hardware, 'AudioAdapter');
  const autostart = machine.child('Autostart') ?? at(hardware, 'Autostart');
  const cpu = at(machine.child('Platform') ?? hardware, 'CPU');
  const screen = at(hardware, 'Display');
  const value = (key: string) => file.values.get(key) ?? '';
  const graphics = word(screen, 'controller', 'vboxvga');

  const settings: Omit<VmSettings, `adapter${string}` | `serial${string}` | `display.${string}`> = {
    name: value('name'),
    groups: (value('groups') || '/').split(/,(?=\/)/),
    description: value('description'),
    osType: value('ostype'),
    clipboard: word(at(hardware, 'Clipboard'), 'mode', 'disabled'),
    autostart: isOn(autostart, 'enabled'),
    autostartDelay: count(autostart, 'delay'),
    memoryMb: Number(value('memory')),
    cpus: count(cpu, 'count', 1),
    cpuCap: count(cpu, 'executionCap', 100),
    firmware: word(at(hardware, 'Firmware'), 'type', 'bios'),
    tpm: word(at(hardware, 'TrustedPlatformModule'), 'type', 'none'),
    pointer: word(at(hardware, 'HID'), 'Pointing', 'ps2'),
    bootOrder: readBootOrder(hardware.child('Boot')),
    longMode: isOn(
      cpu.child('LongMode') ?? at(machine, 'Platform', 'x86', 'CPU', 'LongMode'),
      'enabled',
      value('ostype').endsWith('_64'),
    ),
    ioApic: ['BIOS', 'Firmware'].some((name) => isOn(at(hardware, name, 'IOAPIC'), 'enabled')),
    graphics: graphics === 'null' ? 'none' : graphics,
    videoMemoryMb: count(screen, 'VRAMSize', 8),
    monitors: count(screen, 'monitorCount', 1),
    sound: isOn(audio, 'enabled', format < FORMAT.v5_1),
    'sound.controller': word(audio, 'controller', 'ac97'),
    'sound.output': isOn(audio, 'enabledOut', format < FORMAT.v5_2),
    'sound.input': isOn(audio, 'enabledIn', format < FORMAT.v5_2),
    usbController: file.usb.controllers.at(-1) ?? 'none',
    usbFilters: hardware.all('USB', 'DeviceFilters', 'DeviceFilter').map(readUsbFilter),
    sharedFolders: hardware.all('SharedFolders', 'SharedFolder').map((folder) => ({
      name: text(folder, 'name'),
      path: text(folder, 'hostPath'),
      mountPoint: text(folder, 'autoMountPoint'),
      readOnly: !isOn(folder, 'writable'),
      automount: isOn(folder, 'autoMount'),
    })),
    display: value('vrde') === 'on',
  };
  const adapters = ADAPTER_NUMBERS.flatMap((number) => {
    const slot = hardware.all('Network', 'Adapter').find((each) => count(each, 'slot') === number - 1);
    return numbered(`adapter${number}`, readAdapter(slot ?? NOTHING, format));
  });
  const ports = readSerialPorts(unsaved ?? file.values);
  const serial = SERIAL_NUMBERS.flatMap((number) => {
    const { mode = 'off', path = '' } = ports.find((port) => port.number === number) ?? {};
    return numbered(`serial${number}`, { mode, path });
  });
  return {
    ...settings,
    ...Object.fromEntries([...adapters, ...serial]),
    ...readDisplay(value),
  } as VmSettings;
}

const numbered = (device: string, values: object) =>
  Object.entries(values).map(([name, value]) => [`${device}.${name}`, value]);

const readBootOrder = (boot: XmlElement | undefined) =>
  boot
    ?.children('Order')
    .sort((a, b) => count(a, 'position') - count(b, 'position'))
    .map((order) => word(order, 'device', 'none'))
    .filter((device) => device !== 'none') ?? ['floppy', 'dvd', 'disk'];

function readUsbFilter(filter: XmlElement): VmSettings['usbFilters'][number] {
  const remote = text(filter, 'remote');
  return {
    name: text(filter, 'name'),
    remote: /^(yes|true|1)$/i.test(remote) ? 'yes' : /^(no|false|0)$/i.test(remote) ? 'no' : 'any',
    vendorId: text(filter, 'vendorId'),
    productId: text(filter, 'productId'),
    serialNumber: text(filter, 'serialNumber'),
    manufacturer: text(filter, 'manufacturer'),
    product: text(filter, 'product'),
    revision: text(filter, 'revision'),
    port: text(filter, 'port'),
    active: isOn(filter, 'active'),
  };
}

function readAdapter(adapter: XmlElement, format: number): ValuesOf<typeof ADAPTER> {
  const enabled = isOn(adapter, 'enabled');
  const isRecent = format >= FORMAT.v5_1 || adapter === NOTHING;
  const [element = '', attachment = 'null'] =
    Object.entries(ATTACHMENTS).find(([name]) => adapter.child(name)) ?? [];
  // Rules that are not in use come back with NAT.
  const nat = adapter.child('NAT') ?? at(adapter, 'DisabledModes', 'NAT');
  return {
    attachment: enabled ? attachment : ADAPTER.attachment.absent,
    network: enabled ? text(at(adapter, element), 'name') : '',
    model: text(adapter, 'type', isRecent ? 'Am79C973' : 'Am79C970A'),
    mac: text(adapter, 'MACAddress'),
    promiscuous: word(adapter, 'promiscuousModePolicy', 'deny'),
    cable: isOn(adapter, 'cable', isRecent),
    forwards: nat.children('Forwarding').map((rule) => ({
      name: text(rule, 'name'),
      protocol: text(rule, 'proto') === '0' ? 'udp' : 'tcp',
      hostAddress: text(rule, 'hostip'),
      hostPort: count(rule, 'hostport'),
      guestPort: count(rule, 'guestport'),
      guestAddress: text(rule, 'guestip'),
    })),
  };
}

function readDisplay(value: (key: string) => string) {
  const properties = SETTINGS.filter(({ property }) => property).map(({ key, kind, property }) => {
    const written = value(`vrdeproperty[${property}]`);
    return [key, kind === 'switch' ? written !== '1' : written];
  });
  return {
    ...Object.fromEntries(properties),
    'display.ports': value('vrdeports'),
    'display.logon': value('vrdeauthtype'),
    'display.security': value('vrdeproperty[Security/Method]').toLowerCase() || 'negotiate',
    'display.severalClients': value('vrdemulticon') === 'on',
  };
}
