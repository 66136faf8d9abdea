import { setTimeout as sleep } from 'node:timers/promises';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { KnownServers } from '../../sources/known-servers.ts';
import type { HostConnection } from '../../virtualbox/backend.ts';
import { openHost } from '../../virtualbox/open-host.ts';
import { DemoGuest } from '../demo-guest.ts';
import { startSimulatedServer } from '../server/simulated-server.ts';
import { StandInHost, type VmDraft } from './host.ts';
import type { StandInVm } from './vm.ts';
import { StandInWebService } from './web-service.ts';

const STEP_MS = 200;
const MIB = 1024 * 1024;
const ISO_FOLDER = '/stand-in/isos';
const ISO_SIZES_MB = { 'debian-13-netinst.iso': 754, 'ubuntu-24.04-server.iso': 3064, 'rescue.iso': 912 };
const DESCRIPTION = 'A stand-in, to show the dashboard. No VirtualBox and no real guest are behind it.';

const WEB = { groups: ['/Stand-in VMs/Web'], osType: 'Debian (64-bit)' };
const LAB = { groups: ['/Stand-in VMs/Lab'] };
const VMS: readonly VmDraft[] = [
  { ...WEB, name: 'web-01', state: 'running' },
  { ...WEB, name: 'web-02' },
  { ...WEB, name: 'database', state: 'saved', memorySize: 8192, CPUCount: 4 },
  { ...LAB, name: 'build-agent', state: 'running', vrde: { address: '' } },
  { ...LAB, name: 'legacy-app', state: 'running', osType: 'Windows 7 (32-bit)', vrde: { enabled: false } },
  { ...LAB, name: 'fresh-install', vrde: { enabled: false } },
];

async function boot({ config }: StandInVm) {
  const server = await startSimulatedServer({ monitors: [{ width: 1, height: 1 }], connections: 'multi' });
  new DemoGuest(config.name, server);
  return server;
}

/** Starts the demo's stand-in host, which the gateway then reaches like any other vboxwebsrv. */
export async function startDemoHost(lifetime: Lifetime): Promise<HostConnection> {
  const isos = Object.entries(ISO_SIZES_MB).map(([name, size]) => ({
    name,
    kind: 'file' as const,
    bytes: size * MIB,
  }));
  const host = new StandInHost({ boot, listFolder: async () => isos });
  host.pace = () => sleep(STEP_MS);
  for (const [index, draft] of VMS.entries()) {
    // Fixed ids keep links working across restarts.
    const id = `5d000000-0000-4000-8000-${String(index + 1).padStart(12, '0')}`;
    const { snapshots } = await host.register({
      ...draft,
      id,
      name: `${draft.name} (stand-in)`,
      description: DESCRIPTION,
    });
    if (draft.name === 'fresh-install') continue;
    const installed = snapshots.add('Installed', 'The system, before any configuration.');
    snapshots.add('Kernel experiment');
    snapshots.current = installed;
    snapshots.add('Configured', 'Packages, users and firewall are in place.');
  }

  const service = new StandInWebService(host);
  const via = await service.listen();
  lifetime.add(() => {
    service.close();
    void host.close();
  });
  const connection = openHost({
    id: 'stand-in',
    name: 'Stand-in host',
    via,
    address: '127.0.0.1',
    isoFolders: [ISO_FOLDER],
    standIn: true,
  });
  return { ...connection, knownServers: new KnownServers() };
}
