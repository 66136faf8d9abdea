import * as failures from '../../../protocol/failures/display.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { vmEncrypted } from '../../../protocol/failures/passwords.ts';
import { inaccessible } from '../../../protocol/failures/virtualbox.ts';
import { isLive, isStopped, type VmState } from '../../../protocol/virtualbox/states.ts';
import { isLoopback } from '../../config/address.ts';
import type { VrdeInfo } from '../capabilities/display.ts';
import type { HostInfo, VmInfo } from '../capabilities/inventory.ts';
import * as cures from './cures.ts';
import { moduleOfPack, VNC_PACK, vrdpPackOf } from './vrde-module.ts';

export interface HostFacts extends HostInfo {
  /** Where the gateway reaches the host. */
  readonly address: string;
}

export interface Finding extends Failure {
  readonly cure?: cures.Cure;
}

const STATES: Partial<Record<VmState, () => Failure>> = {
  poweroff: failures.vmPoweredOff,
  saved: failures.vmSaved,
  teleported: failures.vmTeleported,
  aborted: failures.vmAborted,
  'aborted-saved': failures.vmAborted,
  starting: failures.vmStarting,
  stopping: failures.vmStopping,
  saving: failures.vmSaving,
  restoring: failures.vmRestoring,
  teleportingin: failures.vmAwaitsTeleport,
  unknown: failures.vmStateUnknown,
  inaccessible: inaccessible,
};

/** Why the VM has no console now, if it has none. */
export function diagnose(vm: VmInfo, host: HostFacts): Finding | undefined {
  if (isLive(vm.state)) return findObstacle(vm, host);
  if (vm.state === 'inaccessible' && vm.awaitsPasswords) return vmEncrypted();
  const state = (STATES[vm.state] ?? failures.vmBetweenStates)();
  const obstacle = isStopped(vm.state) ? findObstacle(vm, host) : undefined;
  return obstacle ? { ...obstacle, message: `${state.message} ${obstacle.message}` } : state;
}

/** What in the VM's settings stands in the way of a console, now or once it runs. */
export function findObstacle(vm: VmInfo, host: HostFacts): Finding | undefined {
  const { vrde } = vm;
  if (!vrde) return explainOff(vm, host);
  const listening = vrde.port > 0;
  if ((vrde.module === 'none' && !listening) || vrde.vncPassword === 'none')
    return explainModule(vm, vrde, host);
  if (isLoopback(vrde.address) && !isLoopback(host.address)) return failures.onOtherLoopback();
  if (vrde.disabled?.includes('Display'))
    return { ...failures.pictureDisabled(), cure: cures.ENABLE_PICTURE };
  if (listening || !isLive(vm.state)) return undefined;

  const { ports, address } = vrde;
  const anyHostHasIt = listensEverywhere(vrde) || isLoopback(address);
  const failure = anyHostHasIt
    ? failures.portTaken({ ports })
    : failures.addressOrPortUnusable({ ports, address });
  return { ...failure, cure: cures.useFreePort(vrde) };
}

function explainOff(vm: VmInfo, host: HostFacts): Finding {
  const pack = vrdpPackOf(host);
  if (!pack && host.defaultModule === 'none') return failures.noDisplayModule();
  if (!isLoopback(host.address))
    return failures.displayOffElsewhere({ uuid: vm.id, pack: pack ?? 'default' });
  // A running VM must be suspended to change its module, so one that has the right module is left with it.
  const module = vm.vrdePack ? moduleOfPack(vm.vrdePack, host.version) : host.defaultModule;
  const unless = (wanted: string, name: string | undefined) =>
    isLive(vm.state) && module === wanted ? undefined : name;
  return !pack && host.defaultModule === 'vnc'
    ? { ...failures.onlyVnc(), cure: cures.setUpVnc(unless('vnc', VNC_PACK)) }
    : { ...failures.displayOff(), cure: cures.enableVrdp(unless('vrdp', pack)) };
}

/** For a display whose module is missing, or is VNC with no password. */
function explainModule(vm: VmInfo, vrde: VrdeInfo, host: HostFacts): Finding {
  const pack = vrdpPackOf(host);
  const isVnc = vrde.module === 'vnc';
  if (pack) {
    const failure = isVnc ? failures.vncWithoutPassword() : failures.packWithoutModule();
    return maySwitch(vrde, host)
      ? { ...failure, cure: cures.useVrdp(pack, vrde) }
      : failures.needsSettingUpThere({ uuid: vm.id, pack });
  }
  if (isLoopback(host.address) && (isVnc || host.defaultModule === 'vnc'))
    return { ...failures.onlyVnc(), cure: cures.setUpVnc(isVnc ? undefined : VNC_PACK) };
  return isVnc ? failures.vncWithoutPasswordElsewhere({ uuid: vm.id }) : failures.noDisplayModule();
}

/** Whether the gateway would still reach the display after `useVrdp`. */
const maySwitch = ({ authentication }: VrdeInfo, host: HostFacts) =>
  isLoopback(host.address) || authentication !== 'null';

/** What the VM's display leaves open to the network. */
export function findExposure({ vrde }: VmInfo, host: HostFacts): Finding | undefined {
  if (!vrde || (vrde.module === 'none' && vrde.port <= 0)) return undefined;
  const address = listensEverywhere(vrde) ? 'all interfaces' : vrde.address;
  if (vrde.module === 'vnc') {
    const pack = maySwitch(vrde, host) && vrdpPackOf(host);
    return {
      ...failures.vncOnIpv6({ address }),
      ...(pack && { cure: { ...cures.useVrdp(pack, vrde), withStart: false } }),
    };
  }
  if (vrde.authentication !== 'null' || isLoopback(vrde.address)) return undefined;
  return isLoopback(host.address)
    ? { ...failures.openToNetwork({ address }), cure: cures.BIND_TO_LOOPBACK }
    : failures.openToNetworkElsewhere({ address });
}

export const listensEverywhere = ({ address }: VrdeInfo): boolean => ['', '0.0.0.0', '::'].includes(address);

/** Whether a viewer must give a password, unless the gateway holds one. */
export const asksForPassword = ({ module, vncPassword, authentication }: VrdeInfo): boolean =>
  module === 'vnc' ? vncPassword === 'chosen' : authentication !== 'null';
