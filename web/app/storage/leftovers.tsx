import { FolderX, Trash2 } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { Leftover } from '../../../protocol/api/storage.ts';
import { formatMb } from '../../../protocol/virtualbox/sizes.ts';
import type { HostProps } from '../props.ts';
import { request } from '../request.ts';
import { IconButton } from '../ui/button.tsx';
import { Panel } from '../ui/panel.tsx';
import { useRequest } from '../use-request.tsx';
import { mayChangeHost } from './access.ts';
import { Entry, FileList, TaskDialog } from './parts.tsx';

export function Leftovers({ host, onChange }: HostProps & { onChange(): void }) {
  const { value: leftovers = [], retry } = useRequest('GET /api/hosts/:host/leftovers', { host: host.id });
  const [chosen, setChosen] = useState<Leftover>();
  if (leftovers.length === 0) return null;

  async function remove({ folder }: Leftover) {
    const input = { host: host.id, query: { folder, wait: 'true' } } as const;
    return (await request('DELETE /api/hosts/:host/leftovers', input).finally(retry).finally(onChange)).error;
  }
  const entry = (leftover: Leftover) => {
    const { folder, settingsFile, files, inUse } = leftover;
    const removal = !inUse && mayChangeHost(host) && (
      <IconButton icon={Trash2} label={`Delete ${folder}`} onClick={() => setChosen(leftover)} />
    );
    return (
      <Entry key={folder} icon={FolderX} name={folder} actions={removal}>
        <p>{formatMb(files.reduce((sum, { sizeMb }) => sum + sizeMb, 0))}</p>
        {settingsFile && <p>To have the VM back, register {settingsFile}.</p>}
        {inUse && <p>A VM still needs a disk in it.</p>}
      </Entry>
    );
  };
  return (
    <Panel title="Left over">
      <p class="muted">These folders belong to no VM here: theirs was removed, or never finished.</p>
      <ul class="entries">{leftovers.map(entry)}</ul>
      {chosen && (
        <TaskDialog
          title="Delete the left-over files?"
          action="Delete"
          danger
          wide
          run={() => remove(chosen)}
          onClose={() => setChosen(undefined)}
        >
          <FileList title="Will be deleted" files={chosen.files} />
        </TaskDialog>
      )}
    </Panel>
  );
}
