/** What VBoxManage prints, with its escaping and its lack of it. */

const quoted = (text) => `"${String(text).replaceAll(/["\\]/g, '\\$&')}"`;
const onOff = (on) => (on ? 'on' : 'off');
const LIST_NAME = (vm) => (vm.state === 'inaccessible' ? '<inaccessible>' : vm.config.name);

export const vmList = (vms) => vms.map((vm) => `"${LIST_NAME(vm)}" {${vm.id}}`);

export const longVmList = (vms) =>
  vms.flatMap((vm) => [
    `Name:                        ${LIST_NAME(vm)}`,
    `UUID:                        ${vm.id}`,
    `State:                       ${vm.state} (since ${vm.stateSince.toISOString().replace('Z', '000000')})`,
    '',
  ]);

export const extensionPacks = ({ packs, version }) => [
  `Extension Packs: ${packs.length}`,
  ...packs.flatMap((name, index) => [
    `Pack no. ${index}:   ${name}`,
    `Version:      ${version}`,
    'Usable:       true',
    '',
  ]),
];

export function vmInfo(vm) {
  const { config } = vm;
  return [
    `name=${quoted(config.name)}`,
    `groups=${quoted(config.groups.join(','))}`,
    `ostype=${quoted(config.osType)}`,
    `UUID="${vm.id}"`,
    `memory=${config.memorySize}`,
    `cpus=${config.CPUCount}`,
    `VMState="${vm.state}"`,
    `monitorcount=${config.monitorCount}`,
    `teleporterenabled="${onOff(config.teleporterEnabled)}"`,
    `teleporterpassword=${quoted(config.teleporterPassword)}`,
    ...storage(config.drives),
    ...config.serialPorts.flatMap(serialPort),
    ...(vm.hasProcess ? ['VideoMode="1024,768,32"@0,0 1'] : []),
    ...vrde(vm),
    'usb="on"',
    'ehci="off"',
    'xhci="off"',
    ...config.usbFilters.flatMap(usbFilter),
    ...(vm.hasProcess ? ['VRDEActiveConnection="off"', 'VRDEClients==0'] : []),
    ' rec_screen0',
    ...(config.description ? [`description=${quoted(config.description)}`] : []),
    ...snapshotList(vm.snapshots),
    'GuestMemoryBalloon=0',
  ];
}

const storage = (drives) => [
  ...[...new Set(drives.map(({ controller }) => controller))].map(
    (name, index) => `storagecontrollername${index}=${quoted(name)}`,
  ),
  ...drives.flatMap(({ controller, port, device, medium }) => [
    `${quoted(`${controller}-${port}-${device}`)}=${quoted(medium || 'emptydrive')}`,
    `${quoted(`${controller}-IsEjected-${port}-${device}`)}="off"`,
  ]),
];

function serialPort({ enabled, IOAddress, IRQ, hostMode, server, path }, index) {
  if (!enabled) return [`uart${index + 1}="off"`];
  const end = server ? 'server' : 'client';
  const mode = {
    HostPipe: `${end},${path}`,
    TCP: `tcp${end},${path}`,
    RawFile: `file,${path}`,
    HostDevice: path,
  };
  return [
    `uart${index + 1}="0x${IOAddress.toString(16).padStart(4, '0')},${IRQ}"`,
    `uartmode${index + 1}="${mode[hostMode] ?? 'disconnected'}"`,
  ];
}

function vrde({ config: { vrde }, livePort, vrdeProperties }) {
  if (!vrde.enabled) return ['vrde="off"'];
  const values = { 'TCP/Ports': vrde.ports, 'TCP/Address': vrde.address };
  return [
    'vrde="on"',
    `vrdeport=${livePort}`,
    `vrdeports="${vrde.ports}"`,
    `vrdeaddress="${vrde.address}"`,
    `vrdeauthtype="${vrde.authType.toLowerCase()}"`,
    ...vrdeProperties.map((key) => `vrdeproperty[${key}]=${values[key] ? `"${values[key]}"` : '<not set>'}`),
  ];
}

const usbFilter = ({ active, ...texts }, index) =>
  Object.entries({ active: onOff(active), ...texts }).map(
    ([key, value]) => `USBFilter${key[0].toUpperCase()}${key.slice(1)}${index + 1}=${quoted(value)}`,
  );

export function snapshotList(tree, snapshot = tree.childrenOf(undefined)[0], node = '') {
  if (!snapshot) return [];
  const { id, name, description } = snapshot;
  const current = [
    `CurrentSnapshotName="${name}"`,
    `CurrentSnapshotUUID="${id}"`,
    `CurrentSnapshotNode="SnapshotName${node}"`,
  ];
  return [
    `SnapshotName${node}="${name}"`,
    `SnapshotUUID${node}="${id}"`,
    ...(description ? [`SnapshotDescription${node}="${description}"`] : []),
    ...(snapshot === tree.current ? current : []),
    ...tree.childrenOf(snapshot).flatMap((child, index) => snapshotList(tree, child, `${node}-${index + 1}`)),
  ];
}

export function plainSnapshotList(tree, snapshot = tree.childrenOf(undefined)[0], indent = '   ') {
  const { id, name, description } = snapshot;
  return [
    `${indent}Name: ${name} (UUID: ${id})${snapshot === tree.current ? ' *' : ''}`,
    ...(description ? [`${indent}Description:${description.includes('\n') ? '\n' : ' '}${description}`] : []),
    ...tree.childrenOf(snapshot).flatMap((child) => plainSnapshotList(tree, child, `${indent}   `)),
  ];
}
