import { randomUUID } from 'node:crypto';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { VmState } from '../../../protocol/virtualbox/states.ts';
import type { FolderEntry } from '../../virtualbox/computer/computer.ts';
import { BUILT_IN_PACK } from '../../virtualbox/display/vrde-module.ts';
import type { VrdpServer } from '../server/vrdp-server.ts';
import { fail } from './com-error.ts';
import { defaultConfig, type VmConfig } from './config.ts';
import { StandInVm } from './vm.ts';

interface StandInOptions {
  /** Starts the VRDP server of a VM, on a free port, with a guest behind it. */
  boot(vm: StandInVm): Promise<VrdpServer>;
  listFolder(path: string): Promise<FolderEntry[]>;
}

export interface VmDraft extends Partial<Omit<VmConfig, 'vrde'>> {
  readonly id?: string;
  readonly state?: VmState;
  readonly vrde?: Partial<VmConfig['vrde']>;
}

/**
 * A model of a VirtualBox host, for the demo and the tests: VMs with states, settings, snapshots and
 * VirtualBox's refusals. It runs no guest, and is reached only as vboxwebsrv or as VBoxManage.
 */
export class StandInHost {
  readonly options: StandInOptions;
  readonly vms = new Map<string, StandInVm>();
  readonly events = new Emitter<{ readonly type: string; readonly machineId: string }>();
  version = '7.2.6';
  defaultPack = BUILT_IN_PACK;
  /** The extension packs that have a VRDE module. */
  packs = [BUILT_IN_PACK, 'VNC'];
  /** Configured port lists in which no port is free. */
  takenPorts: string[] = [];
  /** The hosts to which its VMs can teleport. */
  neighbours: StandInHost[] = [this];
  /** Awaited at each step of a long operation. */
  pace: (percent: number) => Promise<unknown> = async () => {};

  constructor(options: StandInOptions) {
    this.options = options;
  }

  async register({ id = randomUUID(), state = 'poweroff', vrde, ...config }: VmDraft): Promise<StandInVm> {
    const defaults = defaultConfig();
    const vm = new StandInVm(this, id, { ...defaults, ...config, vrde: { ...defaults.vrde, ...vrde } });
    await vm.enter(state);
    this.vms.set(id, vm);
    vm.announce('OnMachineRegistered');
    return vm;
  }

  unregister(vm: StandInVm): void {
    this.vms.delete(vm.id);
    vm.announce('OnMachineRegistered');
  }

  find(id: string): StandInVm {
    return this.vms.get(id) ?? fail('not-found', `Could not find a registered machine with UUID {${id}}`);
  }

  async close(): Promise<void> {
    await Promise.all([...this.vms.values()].map((vm) => vm.enter('poweroff')));
  }
}
