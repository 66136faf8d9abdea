import { inaccessible } from '../../../protocol/failures/virtualbox.ts';
import type { Cure, Problem, VmSummary } from '../../../protocol/virtualbox/api.ts';
import { isLive, isStopped, type VmState } from '../../../protocol/virtualbox/states.ts';
import { isLoopback } from '../../config/address.ts';
import type { VrdeChange, VrdeInfo } from '../capabilities/display.ts';
import type { HostInfo, VmInfo } from '../capabilities/inventory.ts';
import { BUILT_IN_PACK, FIRST_VERSION_WITH_VRDP, hasBuiltInVrdp } from './vrde-module.ts';

/** VirtualBox takes the first free port of a list at each start, so VMs that share one never collide. */
const VRDE_PORTS = '13389-13888';
const LOOPBACK = '127.0.0.1';

export interface HostFacts extends HostInfo {
  /** Where the gateway reaches the host. */
  readonly address: string;
}

export interface Finding extends Problem {
  readonly cure?: Cure & { readonly change: VrdeChange };
}

const STATE_WORDS: Partial<Record<VmState, string>> = {
  poweroff: 'is powered off',
  saved: 'is saved',
  teleported: 'has been teleported elsewhere',
  aborted: 'has stopped unexpectedly',
  'aborted-saved': 'has stopped unexpectedly',
  starting: 'is starting',
  stopping: 'is stopping',
  saving: 'is saving its state',
  restoring: 'is restoring its state',
  teleportingin: 'is waiting for a teleport',
  unknown: 'is in a state that is not known',
};

/** Why the VM has no console now, if it has none. */
export function diagnose(vm: VmInfo, host: HostFacts): Finding | undefined {
  if (vm.state === 'inaccessible') {
    const { message, nextStep } = inaccessible();
    return { message, nextStep };
  }
  if (isLive(vm.state)) return findObstacle(vm, host);
  const message = `The VM ${STATE_WORDS[vm.state] ?? 'is busy'}.`;
  if (!isStopped(vm.state)) return { message, nextStep: 'The console opens when it runs.' };
  const obstacle = findObstacle(vm, host);
  return obstacle
    ? { ...obstacle, message: `${message} ${obstacle.message}` }
    : { message, nextStep: 'Start it.' };
}

/** What in the VM's settings stands in the way of a console, now or once it runs. */
export function findObstacle(vm: VmInfo, host: HostFacts): Finding | undefined {
  const { vrde } = vm;
  const module = vrde?.module ?? host.defaultModule;
  const listening = vrde !== undefined && vrde.port > 0;
  if (module === 'none' && !listening) return lacksVrdp(vm, host);
  if (!vrde) {
    const message = 'Its remote display (VRDE) is off.';
    return isLoopback(host.address)
      ? { message, nextStep: 'Enable it. It will listen on loopback only.', cure: enableVrde() }
      : {
          message,
          nextStep: `On its host, enable VRDE with authentication: see \`VBoxManage modifyvm ${vm.id} --vrde on\`.`,
        };
  }
  if (isLoopback(vrde.address) && !isLoopback(host.address)) {
    return {
      message: "Its remote display listens only on its own host's loopback address.",
      nextStep:
        'Bind it to an address that the gateway can reach, with authentication, or run a gateway there.',
    };
  }
  if (listening || !isLive(vm.state)) return undefined;
  if (vrde.port < 0) {
    return {
      message: 'Its remote display has not started.',
      nextStep: 'Restart the VM. Its VBox.log says why, under VRDE.',
    };
  }
  return {
    message: `Its remote display could not listen on port ${vrde.ports || 3389}, which is probably taken.`,
    nextStep: 'Let it use a free port.',
    cure: { id: 'use-free-port', label: 'Use a free port', change: { ports: VRDE_PORTS } },
  };
}

const enableVrde = (): NonNullable<Finding['cure']> => ({
  id: 'enable-vrde',
  label: 'Enable remote display',
  change: { enable: true, address: LOOPBACK, ports: VRDE_PORTS },
});

function lacksVrdp(vm: VmInfo, host: HostFacts): Finding {
  const pack = hasBuiltInVrdp(host.version)
    ? BUILT_IN_PACK
    : host.defaultModule === 'vrdp'
      ? 'default'
      : undefined;
  if (!pack) {
    return {
      message: 'VirtualBox has no VRDP module for it.',
      nextStep: `Install Oracle's Extension Pack of VirtualBox's version, or upgrade to ${FIRST_VERSION_WITH_VRDP} or later, which includes one.`,
    };
  }
  const message = 'Its remote display names an extension pack that has no VRDP module.';
  if (!isStopped(vm.state)) {
    return {
      message,
      nextStep: "Shut the VM down or save its state, then switch it to VirtualBox's VRDP module.",
    };
  }
  const nextStep = "Switch it to VirtualBox's VRDP module.";
  if (vm.vrde || !isLoopback(host.address)) {
    return {
      message,
      nextStep,
      cure: { id: 'use-default-module', label: 'Use the VRDP module', change: { pack } },
    };
  }
  const cure = enableVrde();
  return {
    message: `Its remote display (VRDE) is off. ${message}`,
    nextStep: "Enable it with VirtualBox's VRDP module. It will listen on loopback only.",
    cure: { ...cure, change: { ...cure.change, pack } },
  };
}

/** The VNC module ignores the authentication setting, and its password cannot be seen. */
export function findExposure({ vrde }: VmInfo, host: HostFacts): Finding | undefined {
  if (vrde?.authentication !== 'null' || vrde.module === 'vnc' || isLoopback(vrde.address)) return undefined;
  const where = listensEverywhere(vrde) ? 'all interfaces' : vrde.address;
  const message = `Its remote display listens on ${where} with no authentication: anyone who can reach the port has the VM's screen and keyboard.`;
  if (!isLoopback(host.address)) {
    return { message, nextStep: 'Set `--vrdeauthtype external`, or let a firewall admit only the gateway.' };
  }
  return {
    message,
    nextStep: 'Bind it to loopback. The gateway can still reach it there.',
    cure: { id: 'bind-to-loopback', label: 'Listen on loopback only', change: { address: LOOPBACK } },
  };
}

export const listensEverywhere = ({ address }: VrdeInfo): boolean => ['', '0.0.0.0', '::'].includes(address);

/** The browser's view of a finding. */
export function describeFinding({ message, nextStep, cure }: Finding): NonNullable<VmSummary['warning']> {
  return { message, nextStep, ...(cure && { cure: { id: cure.id, label: cure.label } }) };
}
