import { ScrollText } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { AccountChange, AccountSummary } from '../../../protocol/api/accounts.ts';
import { request } from '../request.ts';
import { session } from '../session.ts';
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

export const ACCOUNTS_HREF = '#/people';

export function AccountEditor({ account, onChange }: { account: AccountSummary; onChange(): void }) {
  const [dialog, setDialog] = useState<'name' | 'password'>();
  const { id: user, version, name, username, signIn, totp, disabled, sessions, lastSignInAt } = account;
  const local = signIn !== 'provider';
  const own = session.value?.caller?.accountId === user;
  // Also after a refusal, which may mean that the account is no longer as it is shown.
  const change = (body: AccountChange) => request('PATCH /api/users/:user', { user, body }).finally(onChange);
  // Taking access away is right whatever has changed meanwhile. Anything else may not be.
  const changeAsSeen = (body: AccountChange) => change({ ...body, version });
  const ask = (action: string, message: string, work: () => Promise<unknown>) => () =>
    ifConfirmed({ title: `${action} “${name}”?`, message, action }, work);

  const signOut = ask('Sign out', 'Their open consoles close.', () =>
    request('DELETE /api/users/:user/sessions', { user }).then(onChange),
  );
  const disable = ask(
    'Disable',
    'Their consoles close, and their tokens and invitations are revoked for good.',
    () => change({ disabled: true }),
  );
  const resetCodes = ask('Turn off codes for', 'Their password alone will sign them in.', () =>
    changeAsSeen({ totp: false }),
  );
  const returns = local
    ? ''
    : ' While a group of theirs has a role, they can sign in anew; disabling prevents that.';
  const remove = ask(
    'Remove',
    `Their grants, tokens and invitations go too. The audit log stays.${returns}`,
    async () => {
      await request('DELETE /api/users/:user', { user });
      location.assign(ACCOUNTS_HREF);
    },
  );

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
            <Button onClick={() => changeAsSeen({ disabled: false }).catch(toastError)}>Enable</Button>
          </Callout>
        )}
        <Setting name={`Signs in as ${username}`} state={labelSignIn(account)}>
          {own && local && (
            <a class="button secondary" href="#/account">
              Your account
            </a>
          )}
          {!own && totp && <Button onClick={resetCodes}>Turn off codes</Button>}
          {!own && local && <Button onClick={() => setDialog('password')}>Set password</Button>}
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
        <Setting name="End access" state="A disabled account can be enabled again, without its tokens.">
          {!disabled && <Button onClick={disable}>Disable</Button>}
          <Button onClick={remove}>Remove</Button>
        </Setting>
      </Section>
      <GrantEditor account={account} onSave={(grants) => changeAsSeen({ grants })} />
      <Tokens account={account} onChange={onChange} />
      {dialog === 'name' && (
        <Rename account={account} onSubmit={changeAsSeen} onClose={() => setDialog(undefined)} />
      )}
      {dialog === 'password' && (
        <SetPassword account={account} onSubmit={changeAsSeen} onClose={() => setDialog(undefined)} />
      )}
    </div>
  );
}

interface DialogProps {
  account: AccountSummary;
  onSubmit(change: AccountChange): Promise<unknown>;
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
      <p class="muted">
        It signs them out everywhere, and revokes their invitations and tickets. Their API tokens stay valid.
      </p>
      <NewPasswordField label="New password" value={password} onChange={setPassword} />
    </FormDialog>
  );
}
