import { choice, IPV4, MAX_PATH, matching, PORT, type Row, SWITCH, text } from './setting.ts';

export const ADAPTER_NUMBERS = [1, 2, 3, 4, 5, 6, 7, 8] as const;
export const SERIAL_NUMBERS = [1, 2, 3, 4] as const;

const ADDRESS = text(15, matching(new RegExp(`^(${IPV4})?$`), 'must be an IPv4 address, or empty'));
const NAMED_NETWORKS = ['natnetwork', 'intnet', 'hostonly', 'bridged'];

/** Which of the host's lists has the names, by attachment. An internal network is there once it is named. */
export const NETWORK_LISTS: Readonly<Record<string, 'nat' | 'hostOnly' | 'bridged'>> = {
  natnetwork: 'nat',
  hostonly: 'hostOnly',
  bridged: 'bridged',
};

/** The settings of each network adapter. */
export const ADAPTER = {
  attachment: {
    label: 'Attached to',
    ...choice({
      nat: 'NAT',
      natnetwork: 'NAT network',
      intnet: 'Internal network',
      hostonly: 'Host-only network',
      bridged: 'Bridge',
      null: 'Nothing',
      none: 'No adapter',
    }),
    absent: 'none',
    when: 'always',
  },
  // VBoxManage takes `none` for no name.
  network: {
    label: 'Network',
    ...text(200, matching(/^(?!none$)\S/i, 'must be named')),
    onlyWith: NAMED_NETWORKS,
    when: 'always',
  },
  model: {
    label: 'Model',
    ...choice({
      '82540EM': 'Intel PRO/1000 MT Desktop',
      '82543GC': 'Intel PRO/1000 T Server',
      '82545EM': 'Intel PRO/1000 MT Server',
      virtio: 'Virtio',
      Am79C973: 'PCnet-FAST III',
      Am79C970A: 'PCnet-PCI II',
    }),
    when: 'off',
    option: '--nictype',
  },
  mac: {
    label: 'MAC address',
    ...text(17, {
      tidy: (mac) => mac.replaceAll(/[:-]/g, '').toUpperCase(),
      ...matching(/^[\dA-F][02468ACE][\dA-F]{10}$/, 'must be 12 hexadecimal digits, the second one even'),
    }),
    when: 'off',
    option: '--macaddress',
  },
  promiscuous: {
    label: "Others' traffic",
    ...choice({ deny: 'Unseen', 'allow-vms': "Other VMs' is seen", 'allow-all': 'All is seen' }),
    onlyWith: NAMED_NETWORKS,
    when: 'always',
    option: '--nicpromisc',
    control: ['nicpromisc'],
  },
  cable: {
    label: 'Cable connected',
    ...SWITCH,
    when: 'always',
    option: '--cableconnected',
    control: ['setlinkstate'],
  },
  forwards: {
    label: 'Port forwarding',
    hint: "An empty host address opens the port to the host's networks.",
    kind: 'entries',
    noun: 'rule',
    columns: {
      name: {
        label: 'Name',
        ...text(100, {
          tidy: (name) => name.trim(),
          ...matching(/^[^,]+$/, 'must be given, without a comma'),
        }),
      },
      protocol: { label: 'Protocol', ...choice({ tcp: 'TCP', udp: 'UDP' }), initial: 'tcp' },
      hostAddress: { label: 'Host address', ...ADDRESS, initial: '127.0.0.1' },
      hostPort: { label: 'Host port', ...PORT },
      guestPort: { label: 'Guest port', ...PORT },
      guestAddress: { label: 'Guest address', ...ADDRESS, initial: '', rare: true },
    },
    max: 100,
    byName: true,
    onlyWith: ['nat'],
    when: 'always',
  },
} satisfies Record<string, Row>;

/** The modes of a serial port whose `path` is a file's. */
export const FILE_MODES = ['server', 'client', 'file'];

/** The settings of each serial port. */
export const SERIAL = {
  mode: {
    label: 'Connected to',
    ...choice({
      disconnected: 'Nothing',
      server: 'A socket or pipe that it makes',
      client: 'An existing socket or pipe',
      file: 'A file',
      tcpserver: 'A TCP port that it opens',
      tcpclient: 'A TCP server',
      device: "The host's serial device",
      off: 'No port',
    }),
    absent: 'off',
    when: 'always',
  },
  path: {
    label: 'Path or address',
    ...text(MAX_PATH),
    onlyWith: [...FILE_MODES, 'tcpserver', 'tcpclient', 'device'],
    when: 'always',
  },
} satisfies Record<string, Row>;

const SERIAL_ENDS: Record<string, readonly [RegExp, string]> = {
  tcpserver: [/^[1-9]\d{0,4}$/, "must be a port's number"],
  tcpclient: [/^[\w.-]+:[1-9]\d{0,4}$/, 'must be HOST:PORT'],
  device: [/^(\/.|COM\d|\\\\\.\\)/i, 'must be a device, such as /dev/ttyS0 or COM1'],
};

export function problemWithSerialEnd(mode: string, path: string): string | undefined {
  const [pattern, problem] = SERIAL_ENDS[mode] ?? [/./, 'must be given'];
  const port = mode.startsWith('tcp') ? Number(path.split(':').at(-1)) : 0;
  return pattern.test(path) && port <= PORT.max ? undefined : problem;
}
