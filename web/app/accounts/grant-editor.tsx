import { Plus, Trash2 } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { AccountSummary } from '../../../protocol/accounts/api.ts';
import {
  EVERYWHERE,
  type Grants,
  groupsAbove,
  mergeGrants,
  permissionsOf,
  ROLES,
  roleOf,
  type Term,
  termsFor,
} from '../../../protocol/accounts/grants.ts';
import { PERMISSIONS, type Permission } from '../../../protocol/relay/permission.ts';
import { machines } from '../machines/store.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Select } from '../ui/fields.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { GrantList } from './grant-list.tsx';
import { Section } from './parts.tsx';
import { labelScope, PERMISSION_LABELS, ROLE_OPTIONS } from './wording.ts';

type Grant = readonly [scope: string, terms: readonly Term[]];

/** Everything, then the groups, then the machines. A scope that is granted stays, even if it is gone. */
export function scopeOptions(...granted: string[]) {
  const listed = [...(machines.value?.values() ?? [])].sort((a, b) => a.name.localeCompare(b.name));
  const groups = listed.flatMap(groupsAbove).sort();
  const scopes = new Set([EVERYWHERE, ...groups, ...listed.map(({ id }) => id), ...granted]);
  return [...scopes].map((value) => ({ value, label: labelScope(value) }));
}

export function GrantEditor({
  account,
  onSave,
}: {
  account: AccountSummary;
  onSave(grants: Grants): Promise<void>;
}) {
  const [draft, setDraft] = useState<readonly Grant[]>();
  const { busy, alert, run } = useAttempt();
  const grants = draft ?? Object.entries(account.grants);

  async function save() {
    await onSave(mergeGrants(...grants.map(([scope, permissions]) => ({ [scope]: permissions }))));
    setDraft(undefined);
  }
  const unused = scopeOptions().find(({ value }) => !grants.some(([scope]) => scope === value));
  const add = (
    <Button
      icon={Plus}
      disabled={!unused}
      onClick={() => setDraft([...grants, [unused!.value, ROLES.viewer]])}
    >
      Add a grant
    </Button>
  );
  return (
    <Section title="Access" actions={add}>
      {account.signIn === 'provider' && (
        <div>
          <h3>From the provider's groups</h3>
          <GrantList grants={account.groupGrants} />
        </div>
      )}
      {grants.length === 0 && account.signIn !== 'provider' && (
        <p class="muted">Nothing is granted, so everything is denied.</p>
      )}
      {grants.map((grant, index) => (
        <GrantFields
          key={index}
          grant={grant}
          onChange={(changed) => setDraft(grants.with(index, changed))}
          onRemove={() => setDraft(grants.toSpliced(index, 1))}
        />
      ))}
      {alert}
      {draft && (
        <div class="account-setting row">
          <p class="grow muted small">Open consoles follow within a second.</p>
          <Button onClick={() => setDraft(undefined)}>Discard</Button>
          <Button variant="primary" busy={busy} onClick={() => run(save)}>
            Save
          </Button>
        </div>
      )}
    </Section>
  );
}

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
  const toggled = (permission: Permission) =>
    termsFor(PERMISSIONS.filter((each) => permissions.includes(each) !== (each === permission)));
  return (
    <fieldset class="account-grant stack" aria-label={`Grant on ${labelScope(scope)}`}>
      <div class="row">
        <div class="account-fields grow">
          <Select
            label="Machines"
            options={scopeOptions(scope)}
            value={scope}
            onChange={(chosen) => onChange([chosen, terms])}
          />
          <Select
            label="Role"
            options={role ? ROLE_OPTIONS : [...ROLE_OPTIONS, { value: 'custom', label: 'Custom' }]}
            value={role ?? 'custom'}
            onChange={(chosen) => chosen !== 'custom' && onChange([scope, ROLES[chosen]])}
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
              disabled={permission === 'view'}
              onChange={() => onChange([scope, toggled(permission)])}
            />
            {PERMISSION_LABELS[permission]}
          </label>
        ))}
      </div>
    </fieldset>
  );
}
