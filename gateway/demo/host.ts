import type { HostConnection } from '../virtualbox/backend.ts';
import { demoBackend } from './backend.ts';
import { DemoVm, ON_LOOPBACK, type VmDraft } from './vm.ts';

const WEB = { groups: ['/Stand-in VMs/Web'], osType: 'Debian (64-bit)', vrde: ON_LOOPBACK };
const LAB = { groups: ['/Stand-in VMs/Lab'], osType: 'Ubuntu (64-bit)' };
const VMS: readonly Omit<VmDraft, 'id'>[] = [
  { ...WEB, name: 'web-01', state: 'running' },
  { ...WEB, name: 'web-02', state: 'poweroff' },
  { ...WEB, name: 'database', state: 'saved' },
  { ...LAB, name: 'build-agent', state: 'running', vrde: { ...ON_LOOPBACK, address: '' } },
  { ...LAB, name: 'legacy-app', state: 'running', osType: 'Windows 7 (32-bit)' },
  { ...LAB, name: 'fresh-install', state: 'poweroff' },
];

export const STAND_IN: HostConnection['settings'] = {
  id: 'stand-in',
  name: 'Stand-in host',
  address: '127.0.0.1',
  isoFolders: ['/stand-in/isos'],
  standIn: true,
};

/** A few VMs in different states, to try the machine list and its pages on. */
export function demoHost(): HostConnection {
  const vms = VMS.map((draft, index) => {
    // Fixed ids keep links working across restarts.
    const id = `5d000000-0000-4000-8000-${String(index + 1).padStart(12, '0')}`;
    return new DemoVm({ ...draft, id, name: `${draft.name} (stand-in)` });
  });
  for (const vm of vms.slice(0, -1)) {
    const installed = vm.takeSnapshot({
      name: 'Installed',
      description: 'The system, before any configuration.',
    });
    vm.takeSnapshot({ name: 'Kernel experiment' });
    vm.branchFrom(installed);
    vm.takeSnapshot({ name: 'Configured', description: 'Packages, users and firewall are in place.' });
  }
  return { settings: STAND_IN, backend: demoBackend(vms) };
}
