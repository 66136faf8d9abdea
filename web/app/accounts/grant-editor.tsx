import { Plus, Trash2 } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import {
  changedGrants,
  EVERYWHERE,
  type Grants,
  groupsAbove,
  HOST_PREFIX,
  mergeGrants,
  NO_INVITE,
  permissionsOf,
  ROLES,
  roleOf,
  type Scoped,
  type Term,
  termsFor,
} from '../../../protocol/accounts/grants.ts';
import { PERMISSIONS, type Permission } from '../../../protocol/relay/permission.ts';
import { machines } from '../machines/store.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Select } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { Section } from './parts.tsx';
import { labelScope, labelTerms, PERMISSION_LABELS, ROLE_OPTIONS } from './wording.ts';

type Grant = readonly [scope: string, terms: readonly Term[]];

export const NO_SCOPE = '';
const LEAST: Grant = [NO_SCOPE, ['view', NO_INVITE]];

/** From the widest to the narrowest. A scope that is granted stays, even if it is gone. */
export function scopeOptions(chosen: string) {
  const listed: Scoped[] = [...(machines.value?.values() ?? [])].sort((a, b) => a.name.localeCompare(b.name));
  const hosts = listed.flatMap(({ host }) => (host ? HOST_PREFIX + host : [])).sort();
  const groups = listed.flatMap(groupsAbove).sort();
  const scopes = new Set([EVERYWHERE, ...hosts, ...groups, ...listed.map(({ id }) => id), chosen]);
  return [...scopes]
    .map((value) => ({ value, label: value === NO_SCOPE ? 'Choose…' : labelScope(value) }))
    .sort((a, b) => Number(b.value === NO_SCOPE) - Number(a.value === NO_SCOPE));
}

interface EditorProps {
  granted: Grants;
  /** Shows what is granted by other means, if anything. */
  inherited?: ComponentChildren;
  onSave(grants: Grants): Promise<unknown>;
}

export function GrantEditor({ granted, inherited, onSave }: EditorProps) {
  /** `base` is what was granted when the editing began. */
  const [draft, setDraft] = useState<{ base: Grants; grants: readonly Grant[] }>();
  const [submitted, setSubmitted] = useState<typeof draft>();
  const { busy, alert, run } = useAttempt();
  const meanwhile = draft && !busy ? changedGrants(draft.base, granted) : [];
  const edited = meanwhile.length === 0 ? draft?.grants : undefined;
  const grants = edited ?? Object.entries(granted);
  const edit = (next: readonly Grant[]) => setDraft({ base: granted, grants: next });

  async function save() {
    setSubmitted(draft);
    await onSave(mergeGrants(...grants.map(([scope, terms]) => ({ [scope]: terms }))));
    setDraft(undefined);
  }
  const incomplete = grants.some(([scope]) => scope === NO_SCOPE);
  const add = (
    <Button icon={Plus} disabled={incomplete} onClick={() => edit([...grants, LEAST])}>
      Add a grant
    </Button>
  );
  return (
    <Section title="Access" actions={add}>
      {meanwhile.length > 0 && (
        <Callout
          tone="danger"
          message={`Nothing was saved, because these grants were changed meanwhile. ${meanwhile.map(describeChange).join(' ')}`}
          nextStep="They are shown as they are now. Make your change again."
        />
      )}
      {inherited}
      {grants.length === 0 && !inherited && <p class="muted">Nothing is granted.</p>}
      {grants.map((grant, index) => (
        <GrantFields
          key={index}
          grant={grant}
          onChange={(changed) => edit(grants.with(index, changed))}
          onRemove={() => edit(grants.toSpliced(index, 1))}
        />
      ))}
      {edited && draft === submitted && alert}
      {edited && (
        <div class="account-setting row">
          <p class="grow muted small">Open consoles follow within a second.</p>
          <Button onClick={() => setDraft(undefined)}>Discard</Button>
          <Button variant="primary" busy={busy} disabled={incomplete} onClick={() => run(save)}>
            Save
          </Button>
        </div>
      )}
    </Section>
  );
}

const describeChange = ([scope, terms]: Grant) =>
  `${labelScope(scope)}: ${terms.length > 0 ? `now ${labelTerms(terms)}` : 'revoked'}.`;

function GrantFields({
  grant,
  onChange,
  onRemove,
}: {
  grant: Grant;
  onChange(grant: Grant): void;
  onRemove(): void;
}) {
  const [scope, terms] = grant;
  const permissions = permissionsOf(terms);
  const role = roleOf(terms);
  const administers = permissions.includes('administer');
  // What only came with "administer" goes with it.
  const chosen = permissions.filter((each) => !(each === 'restore' && administers));
  const toggled = (permission: Permission) =>
    termsFor(PERMISSIONS.filter((each) => chosen.includes(each) !== (each === permission)));
  return (
    <fieldset
      class="account-grant stack"
      aria-label={scope === NO_SCOPE ? 'New grant' : `Grant on ${labelScope(scope)}`}
    >
      <div class="row">
        <div class="account-fields grow">
          <Select
            label="Machines"
            options={scopeOptions(scope)}
            value={scope}
            onChange={(next) => onChange([next, terms])}
          />
          <Select
            label="Role"
            options={role ? ROLE_OPTIONS : [...ROLE_OPTIONS, { value: 'custom', label: 'Custom' }]}
            value={role ?? 'custom'}
            onChange={(next) =>
              next !== 'custom' &&
              onChange([scope, [...ROLES[next], ...terms.filter((term) => term === NO_INVITE)]])
            }
          />
        </div>
        <IconButton icon={Trash2} label="Remove this grant" onClick={onRemove} />
      </div>
      <div class="account-fields">
        {PERMISSIONS.map((permission) => (
          <label key={permission} class="row small">
            <input
              type="checkbox"
              checked={permissions.includes(permission)}
              disabled={permission === 'view' || (permission === 'restore' && administers)}
              onChange={() => onChange([scope, toggled(permission)])}
            />
            {PERMISSION_LABELS[permission]}
          </label>
        ))}
      </div>
    </fieldset>
  );
}
