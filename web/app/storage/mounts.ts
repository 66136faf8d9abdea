import { hostTab } from '../hosts/mounts.ts';
import { onDemand } from '../on-demand.tsx';
import { may } from '../session.ts';
import { vmTab } from '../virtualbox/mounts.tsx';
import { administersHost, mayCloneOrDelete } from './access.ts';

export const storageParts = {
  tab: vmTab(
    'storage',
    'Storage',
    async () => (await import('./storage-tab.tsx')).StorageTab,
    (vm) => may(vm, 'configure'),
  ),
  media: hostTab('media', 'Media', async () => (await import('./media-tab.tsx')).MediaTab, administersHost),
  networks: hostTab(
    'networks',
    'Networks',
    async () => (await import('./networks-tab.tsx')).NetworksTab,
    administersHost,
  ),
  selection: onDemand(
    async () => (await import('./delete-dialog.tsx')).DeleteSelection,
    ({ machines }) => machines.some(mayCloneOrDelete),
  ),
};
