import { ADAPTER_NUMBERS, SERIAL_NUMBERS } from './devices.ts';
import type { VmSettings } from './table.ts';

const LOOPBACK = /^(127(\.\d+){3}|::1|localhost)$/;
/** A bridge and a host-only interface are internal networks of such a name, which any adapter can join. */
const HOSTS_NETWORK = /^HostInterfaceNetworking-/i;

/** Whether an adapter that is attached like this is on one of the host's own interfaces. */
export const isOnHostInterface = (attachment: string, network: string): boolean =>
  attachment === 'bridged' || attachment === 'hostonly' || HOSTS_NETWORK.test(network);

/**
 * What a change would newly let a VM reach of its host, or open on it, apart from paths. Each completes
 * "This would". `vnc` is whether the display's module may be VNC, which can listen everywhere whatever its address.
 */
export function newReach(before: VmSettings, after: VmSettings, vnc: boolean): string[] {
  const reachOf = (values: VmSettings) => [...network(values), ...devices(values), ...display(values, vnc)];
  const had = reachOf(before);
  return [...new Set(reachOf(after))].filter((each) => !had.includes(each));
}

function* network(values: VmSettings): Iterable<string> {
  for (const number of ADAPTER_NUMBERS) {
    const [attachment, name] = [values[`adapter${number}.attachment`], values[`adapter${number}.network`]];
    if (isOnHostInterface(attachment, name)) {
      yield `put the VM on the host's interface ${name}`;
      if (values[`adapter${number}.promiscuous`] !== 'deny')
        yield `show the VM other VMs' traffic on ${name}`;
      if (values[`adapter${number}.promiscuous`] === 'allow-all') yield `show the VM all traffic on ${name}`;
    }
    if (attachment !== 'nat') continue;
    for (const { protocol, hostAddress, hostPort } of values[`adapter${number}.forwards`]) {
      yield `open ${protocol.toUpperCase()} port ${hostPort} on ${hostAddress || 'every address'} of the host`;
    }
  }
}

function* devices(values: VmSettings): Iterable<string> {
  for (const number of SERIAL_NUMBERS) {
    const [mode, end] = [values[`serial${number}.mode`], values[`serial${number}.path`]];
    if (mode === 'tcpserver') yield `open TCP port ${end} on every address of the host, with no logon`;
    if (mode === 'tcpclient') yield `connect the VM to ${end} from the host`;
    if (mode === 'device') yield `give the VM the host's device ${end}`;
  }
  for (const { name: _, active, remote, ...criteria } of values.usbFilters) {
    if (!active || remote === 'yes' || values.usbController === 'none') continue;
    const match = Object.entries(criteria).flatMap(([name, value]) => (value ? `${name} "${value}"` : []));
    yield `give the VM ${match.length > 0 ? `the host's USB devices with ${match.join(', ')}` : 'every USB device of the host'}`;
  }
}

function* display(values: VmSettings, vnc: boolean): Iterable<string> {
  const [address, logon] = [values['display.address'], values['display.logon']];
  yield `have the display listen on port ${values['display.ports']}`;
  if (logon !== 'external') yield "let others than the host's users in at the display";
  if (logon === 'null') yield 'take the logon off the display';
  if (!values.display || (LOOPBACK.test(address) && !vnc)) return;
  yield `open the display to the network, on ${(!vnc && address) || 'every address'}`;
  if (logon === 'null') yield 'let anyone who reaches the display see and control the VM';
  if (values['display.security'] !== 'tls') yield 'let the display be used without TLS';
}
