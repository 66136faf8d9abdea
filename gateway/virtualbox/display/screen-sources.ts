import type { Address, Settings } from '../../config/settings.ts';
import type { KnownServers } from '../../sources/known-servers.ts';
import { RdpSource } from '../../sources/rdp/rdp-source.ts';
import type { ScreenSource } from '../../sources/screen-source.ts';
import { VncSource } from '../../sources/vnc/vnc-source.ts';
import type { Backend } from '../backend.ts';
import type { VrdeModule } from '../capabilities/display.ts';

export interface SourceContext {
  readonly knownServers: KnownServers;
  readonly settings: Pick<Settings, 'optionsFor'>;
}

/** A server that listens, though VirtualBox names no module for it, is most likely VRDP. */
export function sourceFor(
  module: VrdeModule,
  { settings, knownServers }: SourceContext,
  id: string,
  address: Address,
  backend: Backend,
): ScreenSource {
  return new (module === 'vnc' ? VncSource : RdpSource)({
    address,
    connect: (endpoint) => backend.connect(endpoint),
    // VMs swap ports, so a certificate is remembered by the VM and not by the address.
    identity: id,
    knownServers,
    allowStandardSecurity: settings.optionsFor(id).allowStandardSecurity,
  });
}
