import type { VmHost } from '../vm.ts';
import { enableVrdp, MEND_CERTIFICATE, useFreePort, VRDP_PORT_RANGE } from './cures.ts';
import { SerialSockets } from './serial-sockets.ts';
import { vrdpPackOf } from './vrde-module.ts';

/** The end of the range is no VM's own, so that each has some to fall back on. */
const SPARE_PORTS = 100;
/** Two VMs cannot have one of these. */
const EXCLUSIVE_SERIAL_MODES = ['server', 'tcpserver', 'file'];

/** By host: a VM that was given a port a moment ago is not in the list yet. */
const latestPorts = new WeakMap<VmHost, number>();

/**
 * Gives a VM that was just made, imported or cloned a display on loopback, and a port, a certificate and serial
 * sockets that no other has. It need not be listed yet. A host without a VRDP module gets no display unasked.
 */
export async function equipNewVm(host: VmHost, uuid: string): Promise<void> {
  const { backend, facts, sources } = host;
  const pack = vrdpPackOf(facts);
  if (pack) {
    const { change } = enableVrdp(pack);
    const properties = { ...change.properties, 'TCP/Ports': `${nextPort(host)}-${VRDP_PORT_RANGE.last}` };
    await backend.display.configure(uuid, { ...change, properties });
  }
  const { vrde } = await backend.inventory.describe(uuid);
  if (vrde && !pack) await backend.display.configure(uuid, useFreePort(vrde).change);
  if (vrde?.certificateMoved) await backend.display.configure(uuid, MEND_CERTIFICATE.change);

  if (!backend.computer) return;
  const sockets = new SerialSockets(uuid, backend, sources.settings.dataDir);
  for (const { number, mode } of (await backend.inventory.details(uuid)).serialPorts) {
    if (EXCLUSIVE_SERIAL_MODES.includes(mode)) await sockets.setUp(number);
  }
}

/** VirtualBox takes the first port of a range that is free. */
function nextPort(host: VmHost): number {
  const { first, last } = VRDP_PORT_RANGE;
  const count = last - first - SPARE_PORTS;
  const taken = new Set(host.vms.map(({ info }) => Number.parseInt(info.vrde?.ports ?? '', 10)));
  const after = (latestPorts.get(host) ?? first) - first;
  const inTurn = Array.from({ length: count }, (_, step) => first + 1 + ((after + step) % count));
  const port = inTurn.find((each) => !taken.has(each)) ?? inTurn[0]!;
  latestPorts.set(host, port);
  return port;
}
