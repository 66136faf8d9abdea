import { LogIn } from 'lucide-preact';
import { useState } from 'preact/hooks';
import { request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextField, VERBATIM } from '../ui/fields.tsx';
import { MenuItem } from '../ui/menu.tsx';
import { toast } from '../ui/toast.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { useRequest } from '../use-request.tsx';
import type { VmProps } from '../virtualbox/vm-props.ts';

/** Asks the guest each time that its menu opens. */
export function LogonItem({ vm, onSelect }: VmProps & { onSelect(): void }) {
  const report = useRequest('GET /api/machines/:id/guest-report', { id: vm.id }).value;
  return report?.takesLogon ? (
    <MenuItem icon={LogIn} onSelect={onSelect}>
      Log on to the guest…
    </MenuItem>
  ) : null;
}

export function LogonDialog({ vm, onClose }: VmProps & { onClose(): void }) {
  const [body, setBody] = useState({ username: '', password: '', domain: '' });
  const { busy, alert, run } = useAttempt();
  const field = (name: keyof typeof body) => ({
    ...VERBATIM,
    autocomplete: 'off',
    value: body[name],
    onChange: (value: string) => setBody({ ...body, [name]: value }),
  });

  async function send() {
    await request('POST /api/machines/:id/guest-logon', { id: vm.id, body });
    toast({
      level: 'info',
      message: 'The logon was sent.',
      nextStep: 'The screen shows whether it is accepted.',
    });
    onClose();
  }

  const submit = (
    <Button type="submit" variant="primary" busy={busy}>
      Log on
    </Button>
  );
  return (
    <Dialog title={`Log on to “${vm.name}”`} onClose={onClose} onSubmit={() => run(send)} actions={submit}>
      <TextField label="User name" required {...field('username')} />
      <TextField label="Password" type="password" {...field('password')} />
      <TextField label="Domain" hint="Empty for a local account" {...field('domain')} />
      {alert}
    </Dialog>
  );
}
