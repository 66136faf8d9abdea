import { FileUp, UserPlus, Users } from 'lucide-preact';
import { useState } from 'preact/hooks';
import { NO_INVITE, type Role, totalGrants } from '../../../protocol/accounts/grants.ts';
import { MIN_PASSWORD_LENGTH } from '../../../protocol/accounts/sign-in.ts';
import type { ImportedRow } from '../../../protocol/api/account-import.ts';
import type { AccountSummary } from '../../../protocol/api/accounts.ts';
import { scopeNotChosen } from '../../../protocol/failures/accounts.ts';
import { ApiError, request } from '../request.ts';
import { formatDay, formatMoment } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Select, Switch, TextField, VERBATIM } from '../ui/fields.tsx';
import { Pager, pageAt } from '../ui/pager.tsx';
import { toastError } from '../ui/toast.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { ACCOUNTS_HREF } from './addresses.ts';
import { endOf, LastDayField, NewPasswordField } from './fields.tsx';
import { NO_SCOPE, scopeOptions } from './grant-editor.tsx';
import { GrantList } from './grant-list.tsx';
import { ImportDialog } from './import-dialog.tsx';
import { FormDialog } from './parts.tsx';
import { ImportedLinksDialog, PasswordLinkDialog } from './password-link.tsx';
import { hasExpired, ShutOutBadge } from './standing.tsx';
import { Table } from './table.tsx';
import { labelSignIn, ROLE_HINTS, ROLE_OPTIONS } from './wording.ts';

const PAGE_SIZE = 50;

type Link = { name: string; secret: string };

const COLUMNS = {
  Name: (account: AccountSummary) => (
    <>
      <a href={`${ACCOUNTS_HREF}/${account.id}`}>{account.name}</a> <ShutOutBadge account={account} />
      {account.username !== account.name && <p class="muted small">{account.username}</p>}
    </>
  ),
  Access: (account: AccountSummary) => (
    <>
      <GrantList grants={totalGrants(account)} />
      {account.teams.length > 0 && (
        <p class="muted small">In {account.teams.map(({ name }) => name).join(', ')}</p>
      )}
      {account.expiresAt && !hasExpired(account) && (
        <p class="muted small">Until {formatDay(account.expiresAt)}</p>
      )}
    </>
  ),
  'Sign-in': labelSignIn,
  'Last signed in': ({ lastSignInAt }: AccountSummary) =>
    lastSignInAt && <time class="muted">{formatMoment(lastSignInAt)}</time>,
};

export function AccountList() {
  const [dialog, setDialog] = useState<'add' | 'import'>();
  const [link, setLink] = useState<Link>();
  const [linked, setLinked] = useState<readonly ImportedRow[]>([]);
  const close = () => setDialog(undefined);
  const [{ search, offset }, setView] = useState({ search: '', offset: 0 });
  const answer = useRequest('GET /api/users', { query: { search, ...pageAt(offset, PAGE_SIZE) } });
  // Once there has been a search, an empty answer may be its own.
  const [searched, setSearched] = useState(false);
  function imported(rows: readonly ImportedRow[]) {
    answer.retry();
    setLinked(rows.filter(({ passwordLink }) => passwordLink));
  }
  const add = (
    <>
      <Button icon={FileUp} onClick={() => setDialog('import')}>
        Import
      </Button>
      <Button variant="primary" icon={UserPlus} onClick={() => setDialog('add')}>
        Add an account
      </Button>
    </>
  );
  const list = (accounts: readonly AccountSummary[]) => (
    <>
      <div class="account-search row">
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
      {dialog === 'add' && <AddAccount onAdded={answer.retry} onLink={setLink} onClose={close} />}
      {dialog === 'import' && <ImportDialog onImported={imported} onClose={close} />}
      {link && !dialog && <PasswordLinkDialog {...link} onClose={() => setLink(undefined)} />}
      {linked.length > 0 && !dialog && <ImportedLinksDialog rows={linked} onClose={() => setLinked([])} />}
    </div>
  );
}

interface AddProps {
  onAdded(): void;
  onLink(link: Link): void;
  onClose(): void;
}

function AddAccount({ onAdded, onLink, onClose }: AddProps) {
  const [username, setUsername] = useState('');
  const [name, setName] = useState('');
  const [password, setPassword] = useState('');
  const [sendsLink, setSendsLink] = useState(false);
  const [lastDay, setLastDay] = useState('');
  const [role, setRole] = useState<Role | 'none'>('none');
  const [scope, setScope] = useState(NO_SCOPE);
  const [invites, setInvites] = useState(false);

  async function submit() {
    if (role !== 'none' && scope === NO_SCOPE) throw new ApiError(0, scopeNotChosen());
    const grants = role === 'none' ? {} : { [scope]: invites ? [role] : ([role, NO_INVITE] as const) };
    const body = {
      username,
      name,
      password: (!sendsLink && password) || undefined,
      grants,
      expiresAt: endOf(lastDay),
    };
    const added = await request('POST /api/users', { body });
    if (sendsLink) {
      await request('POST /api/users/:user/password-link', { user: added.id }).then(
        ({ secret }) => onLink({ name: added.name, secret }),
        toastError,
      );
    }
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
      <Switch label="They choose their password, with a link" checked={sendsLink} onChange={setSendsLink} />
      {!sendsLink && (
        <NewPasswordField
          label="Password"
          required={false}
          hint={`At least ${MIN_PASSWORD_LENGTH} characters. Without one, the account is for API tokens only.`}
          value={password}
          onChange={setPassword}
        />
      )}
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
      <LastDayField value={lastDay} onChange={setLastDay} />
    </FormDialog>
  );
}
