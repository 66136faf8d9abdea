import { isEnd, touched } from '../../../../protocol/settings/checks.ts';
import { same, without } from '../../../../protocol/settings/setting.ts';
import type {
  AdapterNumber,
  SerialNumber,
  Setting,
  VmSettings,
} from '../../../../protocol/settings/table.ts';
import { spell } from '../../../../protocol/settings/wording.ts';
import { SERIAL_PORT_RESOURCES } from '../../capabilities/serial.ts';
import { flags } from '../program.ts';

/** VBoxManage's arguments. */
type Command = readonly string[];

export interface Change {
  readonly id: string;
  readonly before: VmSettings;
  readonly after: VmSettings;
  readonly live: boolean;
}

const BOOT_POSITIONS = [1, 2, 3, 4];
const NETWORK_OPTIONS: Record<string, string> = {
  natnetwork: '--nat-network',
  intnet: '--intnet',
  hostonly: '--hostonlyadapter',
  bridged: '--bridgeadapter',
};
/** `controlvm` does not save these, so a power-off would undo them. */
const UNSAVED = ['cpuCap', 'mode', 'path'];

/** Those that make a change, section by section. What moves the VM's folder comes last. */
export function commandsFor(change: Change): Command[] {
  const { id, before, after, live } = change;
  const settings = touched(before, after);
  const moves = settings.filter(({ key }) => key === 'name' || key === 'groups');
  const sections = [...new Set(settings.map(({ section }) => section))].map((section) =>
    settings.filter((each) => each.section === section && !moves.includes(each)),
  );
  const commands = [...sections, moves].flatMap((some) => {
    if (some[0]?.section === 'display') return joined(ofDisplay(some, change));
    // A device's first setting gives the whole connection.
    const own = some.filter((each) => !(isEnd(each) && some.includes(each.device!.first)));
    return joined(own.flatMap((setting) => ofSetting(setting, change)));
  });
  // This changes nothing, and saves all.
  const save = live && settings.some(({ name }) => UNSAVED.includes(name));
  return save ? [...commands, ['controlvm', id, 'vrde', spell(after.display)]] : commands;
}

/** One `modifyvm` does all or nothing. */
function joined(commands: readonly Command[]): Command[] {
  const modify = commands.filter(([verb]) => verb === 'modifyvm');
  const others = commands.filter(([verb]) => verb !== 'modifyvm');
  return modify.length > 0 ? [modify.flatMap((each, index) => each.slice(index && 2)), ...others] : others;
}

function ofSetting(setting: Setting, change: Change): Command[] {
  const { id, live } = change;
  const value = change.after[setting.key];
  const { name, kind, option, control = [], property, device } = setting;
  const number = device?.number ?? '';
  if (property) {
    const written =
      kind === 'switch' ? (value ? '' : '1') : kind === 'choice' ? spell(value).toUpperCase() : value;
    const assignment = `${property}=${written}`;
    return [
      live ? ['controlvm', id, 'vrdeproperty', assignment] : ['modifyvm', id, '--vrdeproperty', assignment],
    ];
  }
  if (!option) return COMPOUND[name]!(change, number as never);
  const [verb, ...rest] = control;
  return [
    [
      ...(live ? ['controlvm', id, `${verb}${number}`, ...rest] : ['modifyvm', id, option + number]),
      spell(value),
    ],
  ];
}

/** It is switched on last, so that it never listens with its old settings. That also makes a missing certificate. */
function ofDisplay(settings: readonly Setting[], change: Change): Command[] {
  const { before, after } = change;
  const others = settings.filter(({ key }) => key !== 'display');
  const needsCertificate =
    others.some(({ property }) => property?.startsWith('Security/')) &&
    after['display.security'] !== 'rdp' &&
    after['display.certificate'] === '';
  const switchTo = (on: boolean) => [
    change.live ? 'controlvm' : 'modifyvm',
    change.id,
    change.live ? 'vrde' : '--vrde',
    spell(on),
  ];
  return [
    ...(before.display && (!after.display || needsCertificate) ? [switchTo(false)] : []),
    ...others.flatMap((setting) => ofSetting(setting, change)),
    ...(after.display && (!before.display || needsCertificate) ? [switchTo(true)] : []),
  ];
}

function attachAdapter({ id, after, live }: Change, number: AdapterNumber): Command[] {
  const attachment = after[`adapter${number}.attachment`];
  const option = NETWORK_OPTIONS[attachment];
  const network = option ? [after[`adapter${number}.network`]] : [];
  if (live) return [['controlvm', id, `nic${number}`, attachment, ...network]];
  return [['modifyvm', id, `--nic${number}`, attachment, ...(option ? [option + number, ...network] : [])]];
}

function connectPort({ id, before, after, live }: Change, number: SerialNumber): Command[] {
  const [mode, path] = [after[`serial${number}.mode`], after[`serial${number}.path`]];
  if (mode === 'off') return [['modifyvm', id, `--uart${number}`, 'off']];
  const end = mode === 'disconnected' ? [mode] : mode === 'device' ? [path] : [mode, path];
  if (live) return [['controlvm', id, `changeuartmode${number}`, ...end]];
  const { ioBase, irq } = SERIAL_PORT_RESOURCES[number - 1]!;
  const isNew = before[`serial${number}.mode`] === 'off';
  const switchOn = isNew ? [`--uart${number}`, `0x${ioBase.toString(16)}`, String(irq)] : [];
  return [['modifyvm', id, ...switchOn, `--uartmode${number}`, ...end]];
}

function forwardPorts({ id, before, after, live }: Change, number: AdapterNumber): Command[] {
  const [old, wanted] = [before[`adapter${number}.forwards`], after[`adapter${number}.forwards`]];
  const command = live ? ['controlvm', id, `natpf${number}`] : ['modifyvm', id, `--natpf${number}`];
  return [
    ...without(old, wanted).map(({ name }) => [...command, 'delete', name]),
    ...without(wanted, old).map(({ name, protocol, hostAddress, hostPort, guestAddress, guestPort }) => [
      ...command,
      [name, protocol, hostAddress, hostPort, guestAddress, guestPort].join(),
    ]),
  ];
}

function shareFolders({ id, before, after }: Change): Command[] {
  const [old, wanted] = [before.sharedFolders, after.sharedFolders];
  return [
    ...without(old, wanted).map(({ name }) => ['sharedfolder', 'remove', id, '--name', name]),
    ...without(wanted, old).map(({ name, path, mountPoint, readOnly, automount }) => [
      ...['sharedfolder', 'add', id],
      ...flags({ '--name': name, '--hostpath': path, '--auto-mount-point': mountPoint || undefined }),
      ...(readOnly ? ['--readonly'] : []),
      ...(automount ? ['--automount'] : []),
    ]),
  ];
}

/** Filters have positions, not unique names, and `modify` cannot empty a field. */
function filterUsb({ id, before, after }: Change): Command[] {
  const commands: Command[] = [];
  const left = [...before.usbFilters];
  const remove = (position: number, count: number) =>
    left.splice(0, count).map(() => ['usbfilter', 'remove', String(position), '--target', id]);
  for (const [position, filter] of after.usbFilters.entries()) {
    const kept = left.findIndex((each) => same(each, filter));
    if (kept >= 0) {
      commands.push(...remove(position, kept));
      left.shift();
      continue;
    }
    const { active, remote, ...texts } = filter;
    const fields = { ...texts, active: active ? 'yes' : 'no', remote: remote === 'any' ? '' : remote };
    const options = Object.entries(fields).flatMap(([name, value]) =>
      value ? [`--${name.toLowerCase()}`, value] : [],
    );
    commands.push(['usbfilter', 'add', String(position), '--target', id, ...options]);
  }
  return [...commands, ...remove(after.usbFilters.length, left.length)];
}

/** The settings that have no `option` or `property` in the table, by name. */
const COMPOUND: Record<string, (change: Change, number: never) => Command[]> = {
  groups: ({ id, after }) => [['modifyvm', id, '--groups', after.groups.join()]],
  bootOrder: ({ id, after }) => [
    ['modifyvm', id, ...BOOT_POSITIONS.flatMap((at) => [`--boot${at}`, after.bootOrder[at - 1] ?? 'none'])],
  ],
  usbController({ id, after: { usbController: kind } }) {
    const controllers = {
      ohci: kind === 'ohci' || kind === 'ehci',
      ehci: kind === 'ehci',
      xhci: kind === 'xhci',
    };
    return [
      ['modifyvm', id, ...Object.entries(controllers).flatMap(([name, on]) => [`--usb${name}`, spell(on)])],
    ];
  },
  usbFilters: filterUsb,
  sharedFolders: shareFolders,
  attachment: attachAdapter,
  network: attachAdapter,
  forwards: forwardPorts,
  mode: connectPort,
  path: connectPort,
};
