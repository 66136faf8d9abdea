import { Plus, UsersRound } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { TeamSummary } from '../../../protocol/api/teams.ts';
import { request } from '../request.ts';
import { session } from '../session.ts';
import { Button } from '../ui/button.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { TextField, VERBATIM } from '../ui/fields.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { TEAMS_HREF } from './addresses.ts';
import { GrantList } from './grant-list.tsx';
import { FormDialog } from './parts.tsx';
import { Table } from './table.tsx';
import { counted } from './wording.ts';

const COLUMNS = {
  Name: ({ id, name, ldapGroup }: TeamSummary) => (
    <>
      <a href={`${TEAMS_HREF}/${id}`}>{name}</a>
      {ldapGroup && <p class="muted small">{ldapGroup}</p>}
    </>
  ),
  Access: ({ grants }: TeamSummary) => <GrantList grants={grants} />,
  Members: ({ members }: TeamSummary) => counted(members, 'member'),
};

export function TeamList() {
  const [adding, setAdding] = useState(false);
  const answer = useRequest('GET /api/teams', {});
  const add = (
    <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
      Add a team
    </Button>
  );
  const list = (teams: readonly TeamSummary[]) => (
    <>
      <div class="row">
        <p class="grow muted">Each member has the team's grants, beside their own.</p>
        {add}
      </div>
      <Table rows={teams} columns={COLUMNS} />
    </>
  );
  const none = (
    <EmptyState
      icon={UsersRound}
      title="No teams yet"
      message="Grant machines to a team once, and all its members have them."
    >
      {add}
    </EmptyState>
  );
  return (
    <div class="stack">
      <Loaded answer={answer}>{(teams) => (teams.length > 0 ? list(teams) : none)}</Loaded>
      {adding && <AddTeam onClose={() => setAdding(false)} />}
    </div>
  );
}

function AddTeam({ onClose }: { onClose(): void }) {
  const [name, setName] = useState('');
  const [group, setGroup] = useState('');
  async function submit() {
    const { id } = await request('POST /api/teams', { body: { name, ldapGroup: group.trim() || undefined } });
    location.assign(`${TEAMS_HREF}/${id}`);
  }
  return (
    <FormDialog title="Add a team" action="Add" onSubmit={submit} onClose={onClose}>
      <TextField label="Name" autocomplete="off" required value={name} onChange={setName} />
      {session.value?.methods.ldap && (
        <TextField
          label="Group in the directory"
          placeholder="Optional"
          hint="Its name or DN. The team's members then follow it, and the groups within it."
          autocomplete="off"
          {...VERBATIM}
          value={group}
          onChange={setGroup}
        />
      )}
    </FormDialog>
  );
}
