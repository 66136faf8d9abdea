import { UserPlus } from 'lucide-preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { InvitationTerms, NewInvitation } from '../../../protocol/api/sharing.ts';
import { MAX_NOTE_LENGTH } from '../../../protocol/sharing/invitations.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import type { ConsoleProps, MachineProps } from '../props.ts';
import { request } from '../request.ts';
import { may } from '../session.ts';
import { formatExpiry } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { CopyButton } from '../ui/copy-button.tsx';
import { Select, Switch, TextField } from '../ui/fields.tsx';
import { Panel } from '../ui/popover.tsx';
import { Callout } from '../ui/status.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { useRequest } from '../use-request.tsx';
import { InvitationList } from './invitation-list.tsx';
import './invite.css';

const ACCESS = [
  { value: 'view', label: 'View' },
  { value: 'control', label: 'View and control' },
] as const;

const LIFETIMES = [
  { value: '900', label: '15 minutes' },
  { value: '3600', label: '1 hour' },
  { value: '28800', label: '8 hours' },
  { value: '86400', label: '1 day' },
  { value: '604800', label: '7 days' },
];

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

export function InviteMenu({ console, machine }: ConsoleProps) {
  // Kept outside the panel: the link cannot be fetched again, and a stray click closes a panel.
  const [made, setMade] = useState<NewInvitation>();
  if (!may(machine, 'invite')) return null;
  return (
    <Panel icon={UserPlus} label="Invite">
      {made ? (
        <Link invitation={made} onDone={() => setMade(undefined)} />
      ) : (
        <Terms machine={machine} onMade={setMade} />
      )}
      <InvitationList
        key={made?.id}
        console={console}
        machine={machine}
        onRevoked={(id) => id === made?.id && setMade(undefined)}
      />
    </Panel>
  );
}

function Terms({ machine, onMade }: MachineProps & { onMade(invitation: NewInvitation): void }) {
  const [terms, setTerms] = useState<InvitationTerms>({
    access: 'view',
    singleUse: false,
    needsApproval: false,
    onlyWhileHere: true,
    upload: false,
    download: false,
  });
  const [seconds, setSeconds] = useState('3600');
  const [note, setNote] = useState('');
  const { busy, alert, run } = useAttempt();
  const hours = useRequest('GET /api/session', {}).value?.caller?.maxLinkHours ?? Infinity;
  const lifetimes = LIFETIMES.filter(({ value }) => Number(value) <= hours * 3600);
  const change = (some: Partial<InvitationTerms>) => setTerms({ ...terms, ...some });

  const body = { ...terms, expiresInSeconds: Number(seconds), note };
  const make = () =>
    run(() => request('POST /api/machines/:id/invitations', { id: machine.id, body }).then(onMade));

  return (
    <>
      <p class="muted">A link opens this one console, without an account.</p>
      <div class="invite-terms">
        <Select
          label="Access"
          options={may(machine, 'control') ? ACCESS : ACCESS.slice(0, 1)}
          value={terms.access}
          onChange={(access) => change({ access })}
        />
        <Select label="Expires after" options={lifetimes} value={seconds} onChange={setSeconds} />
      </div>
      <Switch
        label="Only while I am here"
        hint={
          terms.access === 'control' && !terms.onlyWhileHere
            ? 'Whoever has the link can take control while nobody is here.'
            : undefined
        }
        checked={terms.onlyWhileHere}
        onChange={(onlyWhileHere) => change({ onlyWhileHere })}
      />
      <Switch
        label="For one person only"
        checked={terms.singleUse}
        onChange={(singleUse) => change({ singleUse })}
      />
      <Switch
        label="Ask me before letting anyone in"
        checked={terms.needsApproval}
        onChange={(needsApproval) => change({ needsApproval })}
      />
      {isVm(machine) && may(machine, 'files-to-guest') && (
        <Switch label="May upload files" checked={terms.upload} onChange={(upload) => change({ upload })} />
      )}
      {isVm(machine) && may(machine, 'files-from-guest') && (
        <Switch
          label="May download files"
          checked={terms.download}
          onChange={(download) => change({ download })}
        />
      )}
      <TextField
        label="Note for the audit log"
        placeholder="Optional, such as a ticket number"
        maxLength={MAX_NOTE_LENGTH}
        value={note}
        onChange={setNote}
      />
      {alert}
      <Button variant="primary" busy={busy} onClick={make}>
        Make a link
      </Button>
    </>
  );
}

function Link({ invitation, onDone }: { invitation: NewInvitation; onDone(): void }) {
  const link = new URL(invitation.link, location.origin + location.pathname).href;
  const field = useRef<HTMLInputElement>(null);
  const select = () => field.current!.setSelectionRange(0, link.length, 'backward');
  useLayoutEffect(() => field.current!.focus(), []);

  return (
    <>
      <div class="row">
        <input
          ref={field}
          class="input grow"
          aria-label="Invitation link"
          readOnly
          value={link}
          onFocus={select}
        />
        <CopyButton text={link} />
      </div>
      <p class="muted">
        It lets its holder {invitation.access} this machine until {formatExpiry(invitation.expiresAt)}
        {invitation.onlyWhileHere && ', while you have this console open'}. Copy it now: the gateway cannot
        show it again.
      </p>
      {LOOPBACK.test(location.hostname) && (
        <Callout
          tone="warning"
          message="This address works only on this computer."
          nextStep="For anyone else, open the gateway by an address that they can reach, and make the link there."
        />
      )}
      <Button onClick={onDone}>Make another</Button>
    </>
  );
}
