/** What `features.ts` mounts to watch VMs and hosts: their events, logs and usage. */
import type { HostSummary } from '../../../protocol/api/virtualbox.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import { hostTab } from '../hosts/mounts.ts';
import { onDemand } from '../on-demand.tsx';
import type { HostProps } from '../props.ts';
import { may } from '../session.ts';
import { vmPart, vmTab } from '../virtualbox/mounts.tsx';

const allows = (permission: Permission) => (host: HostSummary) =>
  host.permissions?.includes(permission) ?? true;

export const monitoringParts = {
  machineTabs: [
    vmTab('usage', 'Usage', async () => (await import('../usage/usage.tsx')).VmUsage),
    vmTab('events', 'Events', async () => (await import('./vm-events.tsx')).VmEvents),
    vmTab(
      'log',
      'Log',
      async () => (await import('../logs/log-tab.tsx')).LogTab,
      (vm) => may(vm, 'administer'),
    ),
  ],
  incident: vmPart(
    async () => (await import('./incident.tsx')).IncidentNotice,
    (vm) => Boolean(vm.incident) && vm.state !== 'inaccessible',
  ),
  hostTab: hostTab(
    'events',
    'Events',
    async () => (await import('./host-events.tsx')).HostEvents,
    allows('administer'),
  ),
  hostSections: [
    onDemand<HostProps>(
      async () => (await import('../usage/usage.tsx')).HostUsage,
      ({ host }) => host.status === 'online' && allows('administer')(host),
    ),
    onDemand<HostProps>(
      async () => (await import('./reboot.tsx')).RebootPanel,
      ({ host }) => host.status === 'online' && allows('power')(host),
    ),
  ],
};
