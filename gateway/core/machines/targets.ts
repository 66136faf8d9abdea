import { onlySerial } from '../../../protocol/failures/consoles.ts';
import { formatAddress } from '../../config/address.ts';
import type { Settings } from '../../config/settings.ts';
import type { KnownServers } from '../../sources/known-servers.ts';
import { RdpSource } from '../../sources/rdp/rdp-source.ts';
import type { ScreenSource } from '../../sources/screen-source.ts';
import { VncSource } from '../../sources/vnc/vnc-source.ts';
import type { Machine, MachineProvider } from './machine.ts';

const noScreen: ScreenSource = {
  connect: () => Promise.reject(onlySerial.error()),
};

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
        ...(serial && { serial: true }),
      },
      address,
      screen: address
        ? new (address.protocol === 'vnc' ? VncSource : RdpSource)({
            address,
            identity: formatAddress(address),
            knownServers,
            allowStandardSecurity: settings.optionsFor(id).allowStandardSecurity,
          })
        : noScreen,
    }),
  );
  return { machines: () => targets };
}
