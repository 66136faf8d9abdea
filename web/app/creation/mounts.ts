/** The parts that `features.ts` mounts. Only someone who may create VMs fetches their code. */
import { mayCreate, mayCreateOn } from '../hosts/mounts.ts';
import { onDemand } from '../on-demand.tsx';
import type { HostProps } from '../props.ts';
import { shownDialog } from './state.ts';

export const creationParts = {
  listActions: onDemand(
    async () => (await import('./actions.tsx')).ListActions,
    () => mayCreate.value,
  ),
  hostActions: onDemand<HostProps>(
    async () => (await import('./actions.tsx')).CreationActions,
    ({ host }) => mayCreateOn(host),
  ),
  tasks: onDemand(
    async () => (await import('./task-notices.tsx')).CreationNotices,
    () => mayCreate.value,
  ),
  dialogs: onDemand(
    async () => (await import('./dialogs.tsx')).CreationDialog,
    () => shownDialog.value !== undefined,
  ),
};
