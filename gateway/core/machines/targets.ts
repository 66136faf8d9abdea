import { onlySerial } from '../../../protocol/failures/consoles.ts';
import { formatAddress } from '../../config/address.ts';
import type { Settings } from '../../config/settings.ts';
import type { KnownServers } from '../../sources/known-servers.ts';
import { COUNTED_BY_RDP } from '../../sources/rdp/failures.ts';
import { RdpSource } from '../../sources/rdp/rdp-source.ts';
import { RefusalMemory } from '../../sources/refusal-memory.ts';
import type { ScreenSource } from '../../sources/screen-source.ts';
import type { ServerOptions } from '../../sources/trust.ts';
import { COUNTED_BY_VNC } from '../../sources/vnc/failures.ts';
import { VncSource } from '../../sources/vnc/vnc-source.ts';
import type { Machine, MachineProvider } from './machine.ts';

const noScreen: ScreenSource = {
  connect: () => Promise.reject(onlySerial.error()),
};

const screenAt = (server: ServerOptions, protocol: 'vnc' | undefined): ScreenSource =>
  protocol === 'vnc'
    ? new RefusalMemory(new VncSource(server), COUNTED_BY_VNC)
    : new RefusalMemory(new RdpSource(server), COUNTED_BY_RDP);

/** The servers that the operator named. They are never probed: an idle socket freezes a VM's input. */
export function fixedTargets(
  settings: Pick<Settings, 'targets' | 'optionsFor'>,
  knownServers: KnownServers,
): MachineProvider {
  const targets = settings.targets.map(
    ({ id, name, groups, address, serial }): Machine => ({
      summary: {
        id,
        name,
        kind: 'target',
        ...(groups && { groups }),
        state: 'unknown',
        ...(address?.username && { username: address.username }),
        console: address ? { available: true } : { available: false, reason: onlySerial.message },
        ...(address?.protocol === 'vnc' && { vnc: true, monitors: 1 }),
        ...(serial && { serial: true }),
      },
      address,
      screen: address
        ? screenAt(
            {
              address,
              identity: formatAddress(address),
              knownServers,
              allowStandardSecurity: settings.optionsFor(id).allowStandardSecurity,
            },
            address.protocol,
          )
        : noScreen,
    }),
  );
  return { machines: () => targets };
}
