import { UserPlus, Users } from 'lucide-preact';
import { useState } from 'preact/hooks';
import { type AccountSummary, MIN_PASSWORD_LENGTH } from '../../../protocol/accounts/api.ts';
import { EVERYWHERE, mergeGrants, type Role } from '../../../protocol/accounts/grants.ts';
import { api } from '../api.ts';
import { route } from '../routes.ts';
import { formatMoment } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Select, TextField, VERBATIM } from '../ui/fields.tsx';
import { Badge } from '../ui/status.tsx';
import { Loaded, useAnswer } from '../use-answer.tsx';
import { PEOPLE_HREF, Person } from './account-editor.tsx';
import { NewPasswordField } from './fields.tsx';
import { scopeOptions } from './grant-editor.tsx';
import { GrantList } from './grant-list.tsx';
import { FormDialog } from './parts.tsx';
import { Table } from './table.tsx';
import { labelSignIn, ROLE_HINTS, ROLE_OPTIONS } from './wording.ts';

const MAX_ROWS = 200;

export function PeoplePage() {
  const [, id] = route.value.path;
  const answer = useAnswer<AccountSummary[]>('users', id);
  return (
    <Loaded answer={answer}>
      {(accounts) => {
        const account = accounts.find((each) => each.id === id);
        return account ? (
          <Person key={id} account={account} onChange={answer.retry} />
        ) : (
          <List accounts={accounts} onChange={answer.retry} />
        );
      }}
    </Loaded>
  );
}

const COLUMNS = {
  Name: ({ id, name, username, disabled }: AccountSummary) => (
    <>
      <a href={`${PEOPLE_HREF}/${id}`}>{name}</a> {disabled && <Badge tone="warning">Disabled</Badge>}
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

function List({ accounts, onChange }: { accounts: readonly AccountSummary[]; onChange(): void }) {
  const [adding, setAdding] = useState(false);
  const [search, setSearch] = useState('');
  const wanted = search.trim().toLowerCase();
  const found = accounts.filter(({ name, username }) => `${name} ${username}`.toLowerCase().includes(wanted));
  const add = (
    <Button variant="primary" icon={UserPlus} onClick={() => setAdding(true)}>
      Add a person
    </Button>
  );
  return (
    <div class="stack">
      {accounts.length === 0 ? (
        <EmptyState
          icon={Users}
          title="No accounts yet"
          message="Give each person their own sign-in, and only the machines that they need."
        >
          {add}
        </EmptyState>
      ) : (
        <>
          <div class="row">
            <input
              class="input"
              type="search"
              aria-label="Search people"
              placeholder="Search"
              value={search}
              onInput={({ currentTarget }) => setSearch(currentTarget.value)}
            />
            {add}
          </div>
          {found.length > 0 ? (
            <Table rows={found.slice(0, MAX_ROWS)} columns={COLUMNS} />
          ) : (
            <p class="muted">Nobody matches.</p>
          )}
          {found.length > MAX_ROWS && <p class="muted">Search to see the other {found.length - MAX_ROWS}.</p>}
        </>
      )}
      {adding && <AddPerson onAdded={onChange} onClose={() => setAdding(false)} />}
    </div>
  );
}

function AddPerson({ onAdded, onClose }: { onAdded(): void; onClose(): void }) {
  const [username, setUsername] = useState('');
  const [name, setName] = useState('');
  const [password, setPassword] = useState('');
  const [role, setRole] = useState<Role | 'none'>('none');
  const [scope, setScope] = useState(EVERYWHERE);

  function submit() {
    const grants = role === 'none' ? {} : { [scope]: [role] };
    return api('users', { body: { username, name, password: password || undefined, grants } }).then(onAdded);
  }
  return (
    <FormDialog title="Add a person" action="Add" onSubmit={submit} onClose={onClose}>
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
        <Select label="Machines" options={scopeOptions()} value={scope} onChange={setScope} />
      )}
    </FormDialog>
  );
}
