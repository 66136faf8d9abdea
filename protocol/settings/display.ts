import { choice, IPV4, MAX_PATH, matching, ONLY_STOPPED, type Row, SWITCH, text } from './setting.ts';

const property = (label: string, name: string) => ({ label, when: 'always', property: name }) as const;
const allows = (label: string, feature: string) => ({
  ...property(label, `Client/Disable${feature}`),
  ...SWITCH,
});

const isPortList = (list: string) =>
  /^\d+(-\d+)?(,\d+(-\d+)?)*$/.test(list) && list.split(/\D/).every((port) => +port >= 1 && +port <= 65535);

export const display = {
  display: {
    label: 'Remote display',
    hint: 'The console needs it. A change on a running VM reconnects its viewers.',
    ...SWITCH,
    when: 'always',
    option: '--vrde',
    control: ['vrde'],
  },
  'display.address': {
    ...property('Address', 'TCP/Address'),
    hint: '127.0.0.1 is enough for the gateway. Empty means every address of the host.',
    ...text(45, matching(new RegExp(`^(${IPV4}|[\\da-f]*:[\\da-f:.]+|)$`, 'i'), 'must be an IP address')),
  },
  'display.ports': {
    ...property('Ports', 'TCP/Ports'),
    hint: 'It takes the first that is free.',
    ...text(200, { problem: (list) => (isPortList(list) ? undefined : 'must be like 5000,5010-5020') }),
  },
  'display.logon': {
    label: 'Logon',
    ...choice({ null: 'None', external: "The host's users", guest: "The guest's users" }),
    ...ONLY_STOPPED,
    option: '--vrdeauthtype',
  },
  'display.security': {
    ...property('Encryption', 'Security/Method'),
    ...choice({ tls: 'TLS', negotiate: 'TLS, or what the client can', rdp: 'Standard RDP Security (weak)' }),
  },
  'display.certificate': {
    ...property('Certificate', 'Security/ServerCertificate'),
    hint: 'A PEM file on the host. Left empty, VirtualBox 7.1 or later makes one.',
    ...text(MAX_PATH),
  },
  'display.key': { ...property('Private key', 'Security/ServerPrivateKey'), ...text(MAX_PATH) },
  'display.authority': { ...property('CA certificate', 'Security/CACertificate'), ...text(MAX_PATH) },
  'display.severalClients': {
    label: 'Several clients at once',
    hint: "All of a gateway's viewers count as one.",
    ...SWITCH,
    ...ONLY_STOPPED,
    option: '--vrdemulticon',
  },
  'display.picture': allows('Clients get the picture', 'Display'),
  'display.input': allows('Clients have keyboard and pointer', 'Input'),
  'display.clipboard': allows('Clients share the clipboard', 'Clipboard'),
  'display.sound': allows('Clients get sound', 'Audio'),
  'display.microphone': allows('Clients lend a microphone', 'UpstreamAudio'),
  'display.usb': allows('Clients lend USB devices', 'USB'),
  'display.smartCards': allows('Clients lend smart cards', 'RDPDR'),
} satisfies Record<string, Row>;
