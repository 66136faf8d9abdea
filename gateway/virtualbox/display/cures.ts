import { randomInt } from 'node:crypto';
import type { CureId, DisplayFeature } from '../../../protocol/virtualbox/display.ts';
import type { VrdeChange, VrdeInfo } from '../capabilities/display.ts';
import { CERTIFICATE_PROPERTY, disablingProperty, newVncPassword } from './vrde-settings.ts';

/** VRDP takes the first free port of a list at each start, so VMs that share one never collide. */
export const VRDP_PORT_RANGE = { first: 13389, last: 13888 };
const VRDP_PORTS = `${VRDP_PORT_RANGE.first}-${VRDP_PORT_RANGE.last}`;
/** VNC takes a single port. */
const VNC_PORTS = { first: 13889, count: 1000 };
const LOOPBACK = { 'TCP/Address': '127.0.0.1' };

/** A change of a VM's display settings that the gateway offers. */
export interface Cure {
  readonly id: CureId;
  /** For a button. */
  readonly label: string;
  /** Whether the play button applies it unasked: it opens nothing to the network, and undoes nobody's choice. */
  readonly withStart?: boolean;
  readonly change: VrdeChange;
}

export const needsStoppedVm = ({ pack, multiConnection }: VrdeChange): boolean =>
  pack !== undefined || multiConnection === true;

const anyVncPort = () => String(VNC_PORTS.first + randomInt(VNC_PORTS.count));

export const enableVrdp = (pack: string | undefined): Cure => ({
  id: 'enable-vrde',
  label: 'Enable remote display',
  withStart: true,
  change: { enable: true, pack, properties: { ...LOOPBACK, 'TCP/Ports': VRDP_PORTS } },
});

/** Without authentication it is bound to loopback too, or the new module would let the network in. */
export const useVrdp = (pack: string, { authentication }: VrdeInfo): Cure => ({
  id: 'use-default-module',
  label: 'Use the VRDP module',
  withStart: true,
  change: { enable: true, pack, properties: authentication === 'null' ? LOOPBACK : {} },
});

/** Only a module that was built with IPv6 reads the last two. Debian's was not. */
export function setUpVnc(pack: string | undefined): Cure {
  const port = anyVncPort();
  const properties = {
    VNCPassword: newVncPassword(),
    ...LOOPBACK,
    'TCP/Ports': port,
    VNCAddress6: '::1',
    VNCPort6: port,
  };
  return { id: 'set-up-vnc', label: 'Set up VNC', change: { enable: true, pack, properties } };
}

export function useFreePort({ module }: VrdeInfo): Cure {
  const port = anyVncPort();
  const properties = {
    'TCP/Ports': VRDP_PORTS,
    ...(module === 'vnc' && { 'TCP/Ports': port, VNCPort6: port }),
  };
  return { id: 'use-free-port', label: 'Use a free port', change: { enable: true, properties } };
}

export const BIND_TO_LOOPBACK: Cure = {
  id: 'bind-to-loopback',
  label: 'Listen on loopback only',
  change: { properties: LOOPBACK },
};

/** VirtualBox then takes the certificate in the VM's own folder, or makes one there. */
export const MEND_CERTIFICATE: Cure = {
  id: 'mend-certificate',
  label: 'Mend the certificate',
  change: { enable: true, properties: { [CERTIFICATE_PROPERTY]: '' } },
};

export const ALLOW_SEVERAL_CLIENTS: Cure = {
  id: 'allow-several-clients',
  label: 'Let both in',
  change: { multiConnection: true },
};

const enabling = (features: readonly DisplayFeature[]): VrdeChange => ({
  properties: Object.fromEntries(features.map((feature) => [disablingProperty(feature), ''])),
});

export const ENABLE_PICTURE: Cure = {
  id: 'enable-picture',
  label: 'Switch the picture on',
  change: enabling(['Display']),
};

export const enableFeatures = (features: readonly DisplayFeature[]): Cure => ({
  id: 'enable-features',
  label: 'Switch on',
  change: enabling(features),
});
