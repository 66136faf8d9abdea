import { ScrollText } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { AccountSummary } from '../../../protocol/accounts/api.ts';
import { api } from '../api.ts';
import { formatMoment } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { TextField } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { toast, toastError } from '../ui/toast.tsx';
import { NewPasswordField } from './fields.tsx';
import { GrantEditor } from './grant-editor.tsx';
import { FormDialog, ifConfirmed, Section, Setting } from './parts.tsx';
import { Tokens } from './tokens.tsx';
import { labelSignIn } from './wording.ts';

export const PEOPLE_HREF = '#/people';

export function Person({ account, onChange }: { account: AccountSummary; onChange(): void }) {
  const [dialog, setDialog] = useState<'name' | 'password'>();
  const { id, name, username, signIn, totp, disabled, sessions, lastSignInAt } = account;
  const path = `users/${id}`;
  const local = signIn !== 'provider';
  const change = (body: object) => api(path, { method: 'PATCH', body }).then(onChange);
  const ask = (action: string, message: string, work: () => Promise<unknown>) => () =>
    ifConfirmed({ title: `${action} “${name}”?`, message, action }, work);

  const signOut = ask('Sign out', 'Their open consoles close.', () =>
    api(`${path}/sessions`, { method: 'DELETE' }).then(onChange),
  );
  const disable = ask('Disable', 'Their consoles close, and their tokens and invitations stop working.', () =>
    change({ disabled: true }),
  );
  const resetCodes = ask('Turn off codes for', 'Their password alone will sign them in.', () =>
    change({ totp: false }),
  );
  const returns = local
    ? ''
    : ' While a group of theirs has a role, they can sign in anew; disabling prevents that.';
  const remove = ask('Remove', `Their grants and tokens go too. The audit log stays.${returns}`, async () => {
    await api(path, { method: 'DELETE' });
    location.assign(PEOPLE_HREF);
  });

  const actions = (
    <>
      <a class="button ghost" href={`#/audit?${new URLSearchParams({ account: username })}`}>
        <ScrollText />
        Their activity
      </a>
      {local && <Button onClick={() => setDialog('name')}>Rename</Button>}
    </>
  );
  return (
    <div class="account-sections stack">
      <Section title={name} actions={actions}>
        {disabled && (
          <Callout tone="warning" message="This account is disabled.">
            <Button onClick={() => change({ disabled: false }).catch(toastError)}>Enable</Button>
          </Callout>
        )}
        <Setting name={`Signs in as ${username}`} state={labelSignIn(account)}>
          {totp && <Button onClick={resetCodes}>Turn off codes</Button>}
          {local && <Button onClick={() => setDialog('password')}>Set password</Button>}
        </Setting>
        <Setting
          name="Browsers"
          state={
            lastSignInAt
              ? `${sessions || 'None'} signed in. Last sign-in: ${formatMoment(lastSignInAt)}`
              : 'Never signed in'
          }
        >
          {sessions > 0 && <Button onClick={signOut}>Sign out</Button>}
        </Setting>
        <Setting name="End access" state="Disabling can be undone, and removing cannot.">
          {!disabled && <Button onClick={disable}>Disable</Button>}
          <Button onClick={remove}>Remove</Button>
        </Setting>
      </Section>
      <GrantEditor account={account} onSave={(grants) => change({ grants })} />
      <Tokens account={account} path={path} onChange={onChange} />
      {dialog === 'name' && (
        <Rename account={account} onSubmit={change} onClose={() => setDialog(undefined)} />
      )}
      {dialog === 'password' && (
        <SetPassword account={account} onSubmit={change} onClose={() => setDialog(undefined)} />
      )}
    </div>
  );
}

interface DialogProps {
  account: AccountSummary;
  onSubmit(change: object): Promise<void>;
  onClose(): void;
}

function Rename({ account, onSubmit, onClose }: DialogProps) {
  const [name, setName] = useState(account.name);
  return (
    <FormDialog
      title={`Rename ${account.username}`}
      action="Rename"
      onSubmit={() => onSubmit({ name })}
      onClose={onClose}
    >
      <TextField label="Name that others see" required value={name} onChange={setName} />
    </FormDialog>
  );
}

function SetPassword({ account, onSubmit, onClose }: DialogProps) {
  const [password, setPassword] = useState('');
  async function submit() {
    await onSubmit({ password });
    toast({ level: 'info', message: `${account.name} has a new password.` });
  }
  return (
    <FormDialog
      title={`New password for ${account.name}`}
      action="Set password"
      onSubmit={submit}
      onClose={onClose}
    >
      <p class="muted">It signs them out everywhere. Their API tokens stay valid.</p>
      <NewPasswordField label="New password" value={password} onChange={setPassword} />
    </FormDialog>
  );
}
