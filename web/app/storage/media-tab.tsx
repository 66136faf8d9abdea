import { Trash2 } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { MediumSummary } from '../../../protocol/api/storage.ts';
import type { HostProps } from '../props.ts';
import { request } from '../request.ts';
import { IconButton } from '../ui/button.tsx';
import { Switch, TextField } from '../ui/fields.tsx';
import { Panel } from '../ui/panel.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { mayChangeHost } from './access.ts';
import { Leftovers } from './leftovers.tsx';
import { MediumEntry, TaskDialog, VmLinks } from './parts.tsx';

const TITLES = { disk: 'Disks', disc: 'Disc images' } as const;
/** Fewer need no search. */
const MANY = 10;

export function MediaTab({ host }: HostProps) {
  const answer = useRequest('GET /api/hosts/:host/media', { host: host.id });
  const [search, setSearch] = useState('');
  const [removing, setRemoving] = useState<MediumSummary>();
  const matches = ({ path, usedBy }: MediumSummary) =>
    [path, ...usedBy.map(({ name }) => name)].some((text) =>
      text.toLowerCase().includes(search.toLowerCase()),
    );

  const entry = (medium: MediumSummary) => (
    <MediumEntry
      key={medium.path}
      medium={medium}
      actions={
        !medium.inUse &&
        mayChangeHost(host) && (
          <IconButton icon={Trash2} label={`Remove ${medium.name}`} onClick={() => setRemoving(medium)} />
        )
      }
    >
      <p>
        <Use medium={medium} />
      </p>
    </MediumEntry>
  );
  return (
    <Loaded answer={answer}>
      {(media) => (
        <>
          {(media.length > MANY || search) && (
            <TextField label="Find a file or a VM" type="search" value={search} onChange={setSearch} />
          )}
          <div class="panels">
            {Object.entries(TITLES).map(([kind, title]) => {
              const shown = media.filter((medium) => medium.kind === kind && matches(medium));
              return (
                <Panel key={kind} title={title}>
                  {shown.length === 0 ? (
                    <p class="muted">None.</p>
                  ) : (
                    <ul class="entries">{shown.map(entry)}</ul>
                  )}
                </Panel>
              );
            })}
          </div>
          <Leftovers host={host} onChange={answer.retry} />
          {removing && (
            <RemoveDialog
              host={host}
              medium={removing}
              onDone={answer.retry}
              onClose={() => setRemoving(undefined)}
            />
          )}
        </>
      )}
    </Loaded>
  );
}

function Use({ medium: { usedBy, inUse, changes } }: { medium: MediumSummary }) {
  if (usedBy.length > 0) return ['Used by ', <VmLinks key="vms" vms={usedBy} tab="storage" />];
  if (inUse) return 'In use, or changes rest on it';
  return changes ? 'Changes to that disk, which no VM has attached' : 'Not in use';
}

function RemoveDialog({
  host,
  medium,
  onDone,
  onClose,
}: HostProps & { medium: MediumSummary; onDone(): void; onClose(): void }) {
  const { kind, name, path, missing } = medium;
  // An image that is only forgotten would still be listed, from its folder.
  const [deleting, setDeleting] = useState(kind === 'disc' && !missing);
  async function remove() {
    const query = { path, files: deleting ? 'delete' : 'keep', wait: 'true' } as const;
    return (await request('DELETE /api/hosts/:host/media', { host: host.id, query }).finally(onDone)).error;
  }
  return (
    <TaskDialog
      title={`Remove “${name}” from the library?`}
      action={deleting ? 'Delete' : 'Remove'}
      danger={deleting}
      run={remove}
      onClose={onClose}
    >
      <p class="muted">
        {deleting
          ? `${path} is deleted. A VM that is not registered here may still need it.`
          : `VirtualBox forgets ${path}. No file is touched.`}
      </p>
      {!missing && <Switch label="Delete its file too" checked={deleting} onChange={setDeleting} />}
    </TaskDialog>
  );
}
