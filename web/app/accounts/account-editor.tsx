import { ScrollText } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { AccountChange, AccountSummary } from '../../../protocol/api/accounts.ts';
import { request } from '../request.ts';
import { session } from '../session.ts';
import { formatMoment } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/status.tsx';
import { toast, toastError } from '../ui/toast.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { ACCOUNTS_HREF, TEAMS_HREF } from './addresses.ts';
import { dayOf, endOf, LastDayField, NewPasswordField } from './fields.tsx';
import { GrantEditor } from './grant-editor.tsx';
import { GrantList } from './grant-list.tsx';
import { FormDialog, ifConfirmed, RenameDialog, Section, Setting } from './parts.tsx';
import { PasswordLinkDialog } from './password-link.tsx';
import { hasExpired, labelShutOut } from './standing.tsx';
import { Tokens } from './tokens.tsx';
import { isLocal, labelSignIn } from './wording.ts';

export function AccountPage({ user }: { user: string }) {
  const answer = useRequest('GET /api/users/:user', { user });
  return (
    <Loaded answer={answer}>
      {(account) => <AccountEditor account={account} onChange={answer.retry} />}
    </Loaded>
  );
}

function AccountEditor({ account, onChange }: { account: AccountSummary; onChange(): void }) {
  const [dialog, setDialog] = useState<'name' | 'password' | 'expiry'>();
  const [link, setLink] = useState<string>();
  const close = () => setDialog(undefined);
  const { id: user, version, name, username, totp, disabled, sessions, lastSignInAt } = account;
  const { expiresAt, leftAt, passwordLinkExpiresAt: linkEnds } = account;
  const local = isLocal(account);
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
  const makeLink = () =>
    request('POST /api/users/:user/password-link', { user })
      .then(({ secret }) => setLink(secret), toastError)
      .finally(onChange);
  const revokeLink = () =>
    request('DELETE /api/users/:user/password-link', { user }).then(onChange, toastError);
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
        {leftAt && (
          <Callout
            tone="warning"
            message={`The directory has removed or disabled this person, as was seen on ${formatMoment(leftAt)}.`}
          />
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
        {!own && local && (
          <Setting
            name="Password link"
            state={
              linkEnds
                ? `Not used yet. It works until ${formatMoment(linkEnds)}.`
                : 'Lets them choose their own password.'
            }
          >
            {linkEnds && (
              <Button aria-label="Revoke the link" onClick={revokeLink}>
                Revoke
              </Button>
            )}
            <Button disabled={labelShutOut(account) !== undefined} onClick={makeLink}>
              New link
            </Button>
          </Setting>
        )}
        <Setting
          name={hasExpired(account) ? 'Expired' : 'Expires'}
          state={expiresAt ? formatMoment(expiresAt) : 'Never'}
        >
          <Button onClick={() => setDialog('expiry')}>Change expiry</Button>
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
      <GrantEditor
        granted={account.grants}
        inherited={(!local || account.teams.length > 0) && <Inherited account={account} />}
        onSave={(grants) => changeAsSeen({ grants })}
      />
      <Tokens account={account} onChange={onChange} />
      {dialog === 'name' && (
        <RenameDialog
          title={`Rename ${username}`}
          label="Name that others see"
          name={name}
          onSubmit={changeAsSeen}
          onClose={close}
        />
      )}
      {dialog === 'password' && <SetPassword account={account} onSubmit={changeAsSeen} onClose={close} />}
      {dialog === 'expiry' && <SetExpiry account={account} onSubmit={changeAsSeen} onClose={close} />}
      {link && <PasswordLinkDialog name={name} secret={link} onClose={() => setLink(undefined)} />}
    </div>
  );
}

interface DialogProps {
  account: AccountSummary;
  onSubmit(change: AccountChange): Promise<unknown>;
  onClose(): void;
}

function SetExpiry({ account, onSubmit, onClose }: DialogProps) {
  const expired = hasExpired(account);
  const [day, setDay] = useState(account.expiresAt && !expired ? dayOf(account.expiresAt) : '');
  return (
    <FormDialog
      title={`Expiry of ${account.name}`}
      action="Save"
      onSubmit={() => onSubmit({ expiresAt: endOf(day) })}
      onClose={onClose}
    >
      {expired && <p class="muted">Their earlier tokens and invitations do not come back.</p>}
      <LastDayField value={day} onChange={setDay} />
    </FormDialog>
  );
}

/** What the account has beside its own grants. */
const Inherited = ({ account: { signIn, groupGrants, teams, teamGrants } }: { account: AccountSummary }) => (
  <>
    {(signIn === 'provider' || signIn === 'ldap') && (
      <div>
        <h3>From the {signIn === 'ldap' ? 'directory' : 'provider'}'s groups</h3>
        <GrantList grants={groupGrants} />
      </div>
    )}
    {teams.length > 0 && (
      <div>
        <h3>
          From teams:
          {teams.map(({ id, name }, index) => [
            index > 0 ? ', ' : ' ',
            <a key={id} href={`${TEAMS_HREF}/${id}`}>
              {name}
            </a>,
          ])}
        </h3>
        <GrantList grants={teamGrants} />
      </div>
    )}
  </>
);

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
