import { useLayoutEffect, useState } from 'preact/hooks';
import type { InvitationSummary } from '../../../protocol/sharing/api.ts';
import { api, machinePath } from '../api.ts';
import type { SliceProps } from '../slice.ts';
import { formatExpiry } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { toastError } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';

export function InvitationList({
  console,
  machine,
  onRevoked,
}: SliceProps & { onRevoked(id: string): void }) {
  const [invitations, setInvitations] = useState<readonly InvitationSummary[]>([]);
  const { people, waiting } = useChanges(console.sharing);
  const path = (...parts: string[]) => machinePath(machine.id, 'invitations', ...parts);
  const load = () => api<InvitationSummary[]>(path()).then(setInvitations, toastError);
  useLayoutEffect(() => void load(), [people.length, waiting.length]);

  const revoke = (id: string) =>
    api(path(id), { method: 'DELETE' })
      .then(() => onRevoked(id), toastError)
      .then(load);

  if (invitations.length === 0) return null;
  return (
    <ul class="invitations stack" aria-label="Invitations">
      {invitations.map((invitation) => (
        <li key={invitation.id} class="row">
          <div class="grow">
            <p>
              {invitation.access === 'view' ? 'View' : 'Control'}, until {formatExpiry(invitation.expiresAt)}
            </p>
            <p class="muted small">{describe(invitation)}</p>
          </div>
          <Button onClick={() => revoke(invitation.id)}>Revoke</Button>
        </li>
      ))}
    </ul>
  );
}

function describe({ inviter, singleUse, needsApproval, closed, guests }: InvitationSummary): string {
  const names = guests.map(({ name, waiting }) => (waiting ? `${name} (waiting)` : name));
  const facts = [
    `By ${inviter}`,
    closed ? 'closed to newcomers' : singleUse && 'for one person',
    !closed && needsApproval && 'needs approval',
    names.length > 0 ? `used by ${names.join(', ')}` : !closed && 'no guests yet',
  ];
  return facts.filter(Boolean).join(' · ');
}
