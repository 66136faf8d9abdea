import { useState } from 'preact/hooks';
import type { InvitationSummary } from '../../../protocol/api/sharing.ts';
import type { ConsoleProps } from '../props.ts';
import { request } from '../request.ts';
import { formatExpiry } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { Pager, pageAt } from '../ui/pager.tsx';
import { Callout } from '../ui/status.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useRequest } from '../use-request.tsx';

const PAGE_SIZE = 10;

export function InvitationList({
  console,
  machine,
  onRevoked,
}: ConsoleProps & { onRevoked(id: string): void }) {
  const [offset, setOffset] = useState(0);
  const { people, waiting } = useChanges(console.sharing);
  const input = { id: machine.id, query: pageAt(offset, PAGE_SIZE) };
  const answer = useRequest('GET /api/machines/:id/invitations', input, `${people.length} ${waiting.length}`);
  const { value: invitations = [], error } = answer;

  const revoke = (invitation: string) =>
    request('DELETE /api/machines/:id/invitations/:invitation', { id: machine.id, invitation })
      .then(() => onRevoked(invitation), toastErrorOf(`revoke ${invitation}`))
      .then(answer.retry);

  if (error) return <Callout tone="danger" message={error.message} nextStep={error.nextStep} />;
  if (invitations.length + offset === 0) return null;
  return (
    <>
      <ul class="invitations stack" aria-label="Invitations">
        {invitations.slice(0, PAGE_SIZE).map((invitation) => (
          <li key={invitation.id} class="row">
            <div class="grow">
              <p>
                {invitation.access === 'view' ? 'View' : 'Control'}, until{' '}
                {formatExpiry(invitation.expiresAt)}
              </p>
              {invitation.note && <p dir="auto">{invitation.note}</p>}
              <p class="muted small">{describe(invitation)}</p>
            </div>
            <Button onClick={() => revoke(invitation.id)}>Revoke</Button>
          </li>
        ))}
      </ul>
      <Pager offset={offset} size={PAGE_SIZE} count={invitations.length} onChange={setOffset} />
    </>
  );
}

function describe(invitation: InvitationSummary): string {
  const { inviter, singleUse, needsApproval, onlyWhileHere, closed, guests: visitors } = invitation;
  const names = visitors.map(({ name, waiting }) => (waiting ? `${name} (waiting)` : name));
  const facts = [
    `By ${inviter}`,
    invitation.upload && 'with uploads',
    invitation.download && 'with downloads',
    onlyWhileHere && 'only in their presence',
    closed ? 'closed to newcomers' : singleUse && 'for one person',
    !closed && needsApproval && 'needs approval',
    names.length > 0 ? `used by ${names.join(', ')}` : !closed && 'no visitors yet',
  ];
  return facts.filter(Boolean).join(' · ');
}
