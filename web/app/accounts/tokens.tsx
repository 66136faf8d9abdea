import { Plus } from 'lucide-preact';
import { useState } from 'preact/hooks';
import { permissionsOf, type Role } from '../../../protocol/accounts/grants.ts';
import type { AccountSummary, TokenRequest, TokenSummary } from '../../../protocol/api/accounts.ts';
import { request } from '../request.ts';
import { formatDay } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { Select, TextField } from '../ui/fields.tsx';
import { FormDialog, ifConfirmed, SecretDialog, Section, Setting } from './parts.tsx';
import { labelShutOut } from './standing.tsx';
import { isLocal, labelTerms, ROLE_OPTIONS } from './wording.ts';

interface TokensProps {
  account: AccountSummary;
  /** Whether its holder is the one who looks, and not an administrator. */
  own?: boolean;
  onChange(): void;
}

const LIFETIMES = [
  { value: '7', label: 'After 7 days' },
  { value: '30', label: 'After 30 days' },
  { value: '365', label: 'After a year' },
  { value: 'never', label: 'Never' },
];

function describe({ permissions, expiresAt, lastUsedAt }: TokenSummary): string {
  const ends =
    expiresAt && `${Date.parse(expiresAt) > Date.now() ? 'Expires' : 'Expired'} ${formatDay(expiresAt)}`;
  const used = lastUsedAt ? `Last used ${formatDay(lastUsedAt)}` : 'Not used yet';
  const limited =
    permissionsOf(permissions).join() !== permissionsOf(['administrator']).join() &&
    `At most: ${labelTerms(permissions)}`;
  return [limited, ends ?? 'Never expires', used].filter(Boolean).join(' · ');
}

export function Tokens({ account, own, onChange }: TokensProps) {
  const [making, setMaking] = useState(false);
  const [secret, setSecret] = useState<string>();
  const path = own ? '/api/account/tokens' : '/api/users/:user/tokens';
  const user = account.id;

  const revoke = ({ id, name }: TokenSummary) =>
    ifConfirmed(
      { title: `Revoke “${name}”?`, message: 'Whatever uses it stops working at once.', action: 'Revoke' },
      () => request(`DELETE ${path}/:token`, { user, token: id }).then(onChange),
    );
  async function make(body: TokenRequest) {
    setSecret((await request(`POST ${path}`, { user, body })).secret);
    onChange();
  }

  const add = (
    <Button icon={Plus} disabled={labelShutOut(account) !== undefined} onClick={() => setMaking(true)}>
      New token
    </Button>
  );
  return (
    <Section title="API tokens" actions={add}>
      {account.tokens.length === 0 && (
        <p class="muted">A token lets a script act with this account's access.</p>
      )}
      {account.tokens.map((token) => (
        <Setting key={token.id} name={token.name} state={describe(token)}>
          <Button aria-label={`Revoke ${token.name}`} onClick={() => revoke(token)}>
            Revoke
          </Button>
        </Setting>
      ))}
      {making && <NewToken brief={!isLocal(account)} onSubmit={make} onClose={() => setMaking(false)} />}
      {secret && !making && (
        <SecretDialog title="Copy the token now" secret={secret} onClose={() => setSecret(undefined)}>
          It is shown only this once. Send it as <code>Authorization: Bearer TOKEN</code>.
        </SecretDialog>
      )}
    </Section>
  );
}

function NewToken({
  brief,
  onSubmit,
  onClose,
}: {
  brief: boolean;
  onSubmit(body: TokenRequest): Promise<void>;
  onClose(): void;
}) {
  const [name, setName] = useState('');
  const [role, setRole] = useState<Role>('viewer');
  const [days, setDays] = useState('30');
  const submit = () => onSubmit({ name, permissions: [role], days: Number(days) || undefined });
  return (
    <FormDialog title="New API token" action="Make token" onSubmit={submit} onClose={onClose}>
      <TextField label="What it is for" required value={name} onChange={setName} />
      <Select<Role>
        label="At most"
        hint="It never has more than the account."
        options={ROLE_OPTIONS}
        value={role}
        onChange={setRole}
      />
      <Select
        label="Expires"
        options={brief ? LIFETIMES.slice(0, 2) : LIFETIMES}
        value={days}
        onChange={setDays}
      />
    </FormDialog>
  );
}
