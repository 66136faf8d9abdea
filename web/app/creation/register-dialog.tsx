import { useState } from 'preact/hooks';
import type { HostProps } from '../props.ts';
import { request } from '../request.ts';
import { detailsHref } from '../routes.ts';
import { TextField, VERBATIM } from '../ui/fields.tsx';
import { HostField } from './fields.tsx';
import { TaskDialog } from './task-dialog.tsx';

export function RegisterDialog({ host }: HostProps) {
  const [path, setPath] = useState('');
  // Windows copies a path with quotes around it.
  const body = { path: path.trim().replace(/^"(.*)"$/, '$1') };
  const begin = () => request('POST /api/hosts/:host/registrations', { host: host.id, body });
  return (
    <TaskDialog
      title="Register a VM"
      action="Register"
      disabled={false}
      begin={begin}
      onDone={({ id }) => location.assign(detailsHref(id))}
    >
      {() => (
        <>
          <HostField host={host} />
          <TextField
            label="Settings file"
            hint={`The full path of a .vbox file on ${host.name}. The VM keeps its files where they are, and its settings.`}
            required
            autofocus
            {...VERBATIM}
            value={path}
            onChange={setPath}
          />
        </>
      )}
    </TaskDialog>
  );
}
