import type { Address } from '../config/settings.ts';
import type { Gateway } from '../gateway.ts';
import { RdpSource } from '../sources/rdp/rdp-source.ts';
import type { ScreenSource } from '../sources/screen-source.ts';
import type { VrdeModule } from './backend.ts';

export type SourceContext = Pick<Gateway, 'settings' | 'knownServers'>;

type OpenSource = (context: SourceContext, machineId: string, address: Address) => ScreenSource;

const openVrdp: OpenSource = ({ settings, knownServers }, id, address) =>
  new RdpSource({
    address,
    // VMs swap ports, so a certificate is remembered by the VM and not by the address.
    identity: id,
    knownServers,
    allowStandardSecurity: settings.optionsFor(id).allowStandardSecurity,
  });

/** What speaks to each VRDE module. A VM whose module is missing here is diagnosed as having no console. */
const SOURCES: Partial<Record<VrdeModule, OpenSource>> = {
  vrdp: openVrdp,
  // A server that listens, though VirtualBox names no module, is most likely VRDP.
  none: openVrdp,
  unknown: openVrdp,
};

export const sourceFor = (module: VrdeModule): OpenSource | undefined => SOURCES[module];
