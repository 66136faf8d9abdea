import { posix } from 'node:path';
import { isLive } from '../../protocol/virtualbox/states.ts';
import type { Space } from '../virtualbox/capabilities/space.ts';
import type { DemoVm } from './vm.ts';

const MACHINE_FOLDER = '/stand-in/vms';
const HOST = { cpus: 16, memoryMb: 65_536, diskMb: 953_000, machineFolder: MACHINE_FOLDER };
const DISK_MB_PER_VM = 12_000;

export const demoSpace = (vms: readonly DemoVm[]): Space => ({
  measure: async () => ({
    ...HOST,
    freeMemoryMb: vms
      .filter(({ info }) => isLive(info.state))
      .reduce((free, { details }) => Math.max(free - details.memoryMb, 0), HOST.memoryMb),
    freeDiskMb: Math.max(HOST.diskMb - vms.length * DISK_MB_PER_VM, 0),
  }),
  machineFolder: async () => MACHINE_FOLDER,
  folderFor: async (name, group) => ({ folder: posix.join(MACHINE_FOLDER, group, name) }),
  onlyEmulates: async () => false,
  async emulate() {},
});
