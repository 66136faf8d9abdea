import { formatAddress } from '../config/address.ts';
import type { GatewayFeature } from '../gateway.ts';
import { RdpSource } from '../sources/rdp/rdp-source.ts';
import type { Machine } from './machine.ts';

/** The servers that the operator named. They are never probed: an idle socket freezes a VM's input. */
export const targetsFeature: GatewayFeature = ({ settings, machines, knownServers }) => {
  const targets = settings.targets.map(
    ({ id, name, address }): Machine => ({
      summary: { id, name, kind: 'target', state: 'unknown', console: { available: true } },
      screen: new RdpSource({
        address,
        identity: formatAddress(address),
        knownServers,
        allowStandardSecurity: settings.optionsFor(id).allowStandardSecurity,
      }),
    }),
  );
  machines.add({ machines: () => targets });
};
