import { useState } from 'preact/hooks';
import { type ApiError, request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextField } from '../ui/fields.tsx';
import { useAttempt } from '../use-attempt.tsx';
import type { VmProps } from '../virtualbox/vm-props.ts';

export function UnlockDialog({ vm, onClose }: VmProps & { onClose(): void }) {
  // The VM may run for a moment between two passwords.
  const [awaited] = useState(vm.awaitsPasswords);
  const [ids, setIds] = useState(awaited?.ids ?? []);
  const [passwords, setPasswords] = useState<ReadonlyMap<string, string>>(new Map());
  const { busy, alert, run } = useAttempt();
  const several = ids.length > 1;

  async function unlock() {
    for (const [id, password] of passwords) {
      if (password === '' || !ids.includes(id)) continue;
      await request('POST /api/machines/:id/disk-passwords', { id: vm.id, body: { id, password } }).catch(
        (error: ApiError) => {
          if (error.code !== 'already-unlocked') throw error;
        },
      );
      setIds((left) => left.filter((other) => other !== id));
    }
    onClose();
  }

  const submit = (
    <Button type="submit" variant="primary" busy={busy} disabled={!ids.some((id) => passwords.get(id))}>
      {awaited?.for === 'vm' ? 'Unlock and start' : 'Unlock'}
    </Button>
  );
  return (
    <Dialog title={`Unlock “${vm.name}”`} onClose={onClose} onSubmit={() => run(unlock)} actions={submit}>
      <p class="muted">
        The gateway hands {several ? 'the passwords' : 'the password'} to VirtualBox, and keeps no copy.
        {several && ' Leave out any that the VM has already.'}
      </p>
      {ids.map((id) => (
        <TextField
          key={id}
          label={`Password “${id}”`}
          type="password"
          autocomplete="off"
          value={passwords.get(id) ?? ''}
          onChange={(password) => setPasswords(new Map(passwords).set(id, password))}
        />
      ))}
      {alert}
    </Dialog>
  );
}
