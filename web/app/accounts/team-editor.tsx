import { UserPlus } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { AccountSummary } from '../../../protocol/api/accounts.ts';
import type { TeamChange, TeamSummary } from '../../../protocol/api/teams.ts';
import { request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextField } from '../ui/fields.tsx';
import { Pager, pageAt } from '../ui/pager.tsx';
import { toastError } from '../ui/toast.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { ACCOUNTS_HREF, TEAMS_HREF } from './addresses.ts';
import { GrantEditor } from './grant-editor.tsx';
import { ifConfirmed, RenameDialog, Section, Setting } from './parts.tsx';
import { ShutOutBadge } from './standing.tsx';
import { counted } from './wording.ts';

const PAGE_SIZE = 20;
const MATCHES_SHOWN = 6;

interface Props {
  team: TeamSummary;
  onChange(): void;
}

export function TeamPage({ team }: { team: string }) {
  const answer = useRequest('GET /api/teams/:team', { team });
  return <Loaded answer={answer}>{(found) => <TeamEditor team={found} onChange={answer.retry} />}</Loaded>;
}

function TeamEditor({ team, onChange }: Props) {
  const [renaming, setRenaming] = useState(false);
  const { id, version, name, ldapGroup } = team;
  const change = (body: TeamChange) =>
    request('PATCH /api/teams/:team', { team: id, body: { ...body, version } }).finally(onChange);
  const remove = () =>
    ifConfirmed(
      {
        title: `Remove “${name}”?`,
        message: 'Its members lose its grants. Their accounts stay.',
        action: 'Remove',
      },
      () => request('DELETE /api/teams/:team', { team: id }).then(() => location.assign(TEAMS_HREF)),
    );
  const actions = (
    <>
      <Button onClick={() => setRenaming(true)}>Rename</Button>
      <Button onClick={remove}>Remove</Button>
    </>
  );
  return (
    <div class="account-sections stack">
      <Section title={name} actions={actions}>
        {ldapGroup && <Setting name="Follows a group in the directory" state={ldapGroup} />}
      </Section>
      <GrantEditor granted={team.grants} onSave={(grants) => change({ grants })} />
      <Members team={team} onChange={onChange} />
      {renaming && (
        <RenameDialog
          title={`Rename ${name}`}
          label="Name"
          name={name}
          onSubmit={change}
          onClose={() => setRenaming(false)}
        />
      )}
    </div>
  );
}

function Members({ team, onChange }: Props) {
  const [adding, setAdding] = useState(false);
  const [offset, setOffset] = useState(0);
  const answer = useRequest(
    'GET /api/users',
    { query: { team: team.id, ...pageAt(offset, PAGE_SIZE) } },
    team,
  );
  const chosenHere = team.ldapGroup === null;
  const takeOut = ({ id }: AccountSummary) =>
    request('DELETE /api/teams/:team/members/:user', { team: team.id, user: id }).then(onChange, toastError);

  const add = (
    <Button icon={UserPlus} onClick={() => setAdding(true)}>
      Add members
    </Button>
  );
  const list = (members: readonly AccountSummary[]) => (
    <>
      {members.slice(0, PAGE_SIZE).map((member) => (
        <Setting key={member.id} name={<LinkTo account={member} />} state={member.username}>
          {chosenHere && (
            <Button aria-label={`Take out ${member.name}`} onClick={() => takeOut(member)}>
              Take out
            </Button>
          )}
        </Setting>
      ))}
      <Pager offset={offset} size={PAGE_SIZE} count={members.length} onChange={setOffset} />
    </>
  );
  return (
    <Section title="Members" actions={chosenHere && add}>
      <p class="muted">
        {counted(team.members, 'member')}
        {!chosenHere && '. People are listed once they have signed in.'}
      </p>
      <Loaded answer={answer}>{list}</Loaded>
      {adding && <AddMembers team={team} onChange={onChange} onClose={() => setAdding(false)} />}
    </Section>
  );
}

const LinkTo = ({ account }: { account: AccountSummary }) => (
  <>
    <a href={`${ACCOUNTS_HREF}/${account.id}`}>{account.name}</a> <ShutOutBadge account={account} />
  </>
);

function AddMembers({ team, onChange, onClose }: Props & { onClose(): void }) {
  const [search, setSearch] = useState('');
  const answer = useRequest('GET /api/users', { query: { search, ...pageAt(0, MATCHES_SHOWN) } }, team);
  const { alert, run } = useAttempt();
  const add = ({ id }: AccountSummary) =>
    run(() => request('PUT /api/teams/:team/members/:user', { team: team.id, user: id }).then(onChange));

  const list = (matches: readonly AccountSummary[]) => (
    <>
      {matches.slice(0, MATCHES_SHOWN).map((account) => {
        const isIn = account.teams.some(({ id }) => id === team.id);
        return (
          <Setting key={account.id} name={account.name} state={account.username}>
            <Button
              aria-label={`${isIn ? 'Added' : 'Add'} ${account.name}`}
              aria-disabled={isIn}
              variant={isIn ? 'ghost' : 'secondary'}
              onClick={() => add(account)}
            >
              {isIn ? 'Added' : 'Add'}
            </Button>
          </Setting>
        );
      })}
      {matches.length === 0 && <p class="muted">No account matches.</p>}
      {matches.length > MATCHES_SHOWN && <p class="muted small">Search to find the others.</p>}
    </>
  );
  return (
    <Dialog title={`Add to ${team.name}`} onClose={onClose} actions={<Button onClick={onClose}>Done</Button>}>
      <TextField label="Search accounts" type="search" maxLength={256} value={search} onChange={setSearch} />
      {alert}
      <Loaded answer={answer}>{list}</Loaded>
    </Dialog>
  );
}
