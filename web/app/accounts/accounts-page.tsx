import { UserPlus, Users } from 'lucide-preact';
import { useState } from 'preact/hooks';
import { mergeGrants, NO_INVITE, type Role } from '../../../protocol/accounts/grants.ts';
import { MIN_PASSWORD_LENGTH } from '../../../protocol/accounts/sign-in.ts';
import type { AccountSummary } from '../../../protocol/api/accounts.ts';
import { scopeNotChosen } from '../../../protocol/failures/accounts.ts';
import { ApiError, request } from '../request.ts';
import { route } from '../routes.ts';
import { formatMoment } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Select, Switch, TextField, VERBATIM } from '../ui/fields.tsx';
import { Pager, pageAt } from '../ui/pager.tsx';
import { Badge } from '../ui/status.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { ACCOUNTS_HREF, AccountEditor } from './account-editor.tsx';
import { NewPasswordField } from './fields.tsx';
import { NO_SCOPE, scopeOptions } from './grant-editor.tsx';
import { GrantList } from './grant-list.tsx';
import { FormDialog } from './parts.tsx';
import { Table } from './table.tsx';
import { labelSignIn, ROLE_HINTS, ROLE_OPTIONS } from './wording.ts';

const PAGE_SIZE = 50;

export function AccountsPage() {
  const [, id] = route.value.path;
  return id === undefined ? <AccountList /> : <OneAccount key={id} user={id} />;
}

function OneAccount({ user }: { user: string }) {
  const answer = useRequest('GET /api/users/:user', { user });
  return (
    <Loaded answer={answer}>
      {(account) => <AccountEditor account={account} onChange={answer.retry} />}
    </Loaded>
  );
}

const COLUMNS = {
  Name: ({ id, name, username, disabled }: AccountSummary) => (
    <>
      <a href={`${ACCOUNTS_HREF}/${id}`}>{name}</a> {disabled && <Badge tone="warning">Disabled</Badge>}
      {username !== name && <p class="muted small">{username}</p>}
    </>
  ),
  Access: ({ grants, groupGrants }: AccountSummary) => (
    <GrantList grants={mergeGrants(grants, groupGrants)} />
  ),
  'Sign-in': labelSignIn,
  'Last signed in': ({ lastSignInAt }: AccountSummary) =>
    lastSignInAt && <time class="muted">{formatMoment(lastSignInAt)}</time>,
};

function AccountList() {
  const [adding, setAdding] = useState(false);
  const [{ search, offset }, setView] = useState({ search: '', offset: 0 });
  const answer = useRequest('GET /api/users', { query: { search, ...pageAt(offset, PAGE_SIZE) } });
  // Once there has been a search, an empty answer may be its own.
  const [searched, setSearched] = useState(false);
  const add = (
    <Button variant="primary" icon={UserPlus} onClick={() => setAdding(true)}>
      Add an account
    </Button>
  );
  const list = (accounts: readonly AccountSummary[]) => (
    <>
      <div class="row">
        <input
          class="input"
          type="search"
          aria-label="Search accounts"
          placeholder="Search"
          maxLength={256}
          value={search}
          onInput={({ currentTarget }) => {
            setSearched(true);
            setView({ search: currentTarget.value, offset: 0 });
          }}
        />
        {add}
      </div>
      {accounts.length > 0 ? (
        <Table rows={accounts.slice(0, PAGE_SIZE)} columns={COLUMNS} />
      ) : (
        <p class="muted">No account matches.</p>
      )}
      <Pager
        offset={offset}
        size={PAGE_SIZE}
        count={accounts.length}
        onChange={(next) => setView({ search, offset: next })}
      />
    </>
  );
  const none = (
    <EmptyState
      icon={Users}
      title="No accounts yet"
      message="Give each person their own sign-in, and only the machines that they need."
    >
      {add}
    </EmptyState>
  );
  return (
    <div class="stack">
      <Loaded answer={answer}>
        {(accounts) => (accounts.length + offset > 0 || searched ? list(accounts) : none)}
      </Loaded>
      {adding && <AddAccount onAdded={answer.retry} onClose={() => setAdding(false)} />}
    </div>
  );
}

function AddAccount({ onAdded, onClose }: { onAdded(): void; onClose(): void }) {
  const [username, setUsername] = useState('');
  const [name, setName] = useState('');
  const [password, setPassword] = useState('');
  const [role, setRole] = useState<Role | 'none'>('none');
  const [scope, setScope] = useState(NO_SCOPE);
  const [invites, setInvites] = useState(false);

  async function submit() {
    if (role !== 'none' && scope === NO_SCOPE) throw new ApiError(0, scopeNotChosen());
    const grants = role === 'none' ? {} : { [scope]: invites ? [role] : ([role, NO_INVITE] as const) };
    await request('POST /api/users', { body: { username, name, password: password || undefined, grants } });
    onAdded();
  }
  return (
    <FormDialog title="Add an account" action="Add" onSubmit={submit} onClose={onClose}>
      <TextField
        label="User name"
        autocomplete="off"
        required
        {...VERBATIM}
        value={username}
        onChange={setUsername}
      />
      <TextField
        label="Name that others see"
        placeholder="Optional"
        autocomplete="off"
        value={name}
        onChange={setName}
      />
      <NewPasswordField
        label="Password"
        required={false}
        hint={`At least ${MIN_PASSWORD_LENGTH} characters. Without one, the account is for API tokens only.`}
        value={password}
        onChange={setPassword}
      />
      <Select<Role | 'none'>
        label="Role"
        hint={role === 'none' ? 'Everything is denied until you grant it.' : ROLE_HINTS[role]}
        options={[{ value: 'none', label: 'None yet' }, ...ROLE_OPTIONS]}
        value={role}
        onChange={setRole}
      />
      {role !== 'none' && (
        <>
          <Select label="Machines" options={scopeOptions(scope)} value={scope} onChange={setScope} />
          <Switch label="May invite visitors" checked={invites} onChange={setInvites} />
        </>
      )}
    </FormDialog>
  );
}
