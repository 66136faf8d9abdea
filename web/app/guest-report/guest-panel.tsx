import { Copy } from 'lucide-preact';
import type { GuestReport } from '../../../protocol/api/guest-report.ts';
import { IconButton } from '../ui/button.tsx';
import { Facts, Panel } from '../ui/panel.tsx';
import { Progress } from '../ui/progress.tsx';
import { toast } from '../ui/toast.tsx';
import { useRequest } from '../use-request.tsx';
import { isBusy } from '../virtualbox/tasks.ts';
import { useTick } from '../virtualbox/use-tick.ts';
import type { VmProps } from '../virtualbox/vm-props.ts';
import './guest-panel.css';

/** As often as the Guest Additions report. */
const INTERVAL_MS = 10_000;
const STALE_MS = 60_000;

/** For a VM that runs. */
export function GuestPanel({ vm }: VmProps) {
  const version = `${vm.state} ${isBusy(vm)} ${useTick(INTERVAL_MS)}`;
  const { value, error } = useRequest('GET /api/machines/:id/guest-report', { id: vm.id }, version);
  if (error?.code === 'not-supported') return null;
  return (
    <Panel title="What the guest reports">
      {error ? (
        <p class="muted">{error.message}</p>
      ) : value ? (
        <Report {...value} />
      ) : (
        <Progress label="Loading" />
      )}
    </Panel>
  );
}

function Report({ additions, additionsVersion, system, release, addresses, users, reportedAt }: GuestReport) {
  if (!additions) return <p class="muted">Nothing: the Guest Additions are not running.</p>;
  if (!reportedAt) return <p class="muted">Nothing yet, though the Guest Additions are running.</p>;
  const name = [system, release].filter(Boolean).join(' ');
  const facts = {
    System: name && <Copyable text={name} />,
    Addresses:
      addresses.length === 0
        ? 'None'
        : addresses.map((each) => <Copyable key={each} text={each.address} note={each.interface} />),
    'Logged in': users.length === 0 ? 'Nobody' : users.map((user) => <Copyable key={user} text={user} />),
    Additions: additionsVersion,
  };
  const time = new Date(reportedAt);
  return (
    <>
      {Date.now() - time.getTime() > STALE_MS && (
        <p class="muted">This is from {time.toLocaleString()}, and may have changed since.</p>
      )}
      <Facts facts={facts} />
    </>
  );
}

function Copyable({ text, note }: { text: string; note?: string | undefined }) {
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      toast({ level: 'info', message: `Copied ${text}` });
    } catch {
      toast({
        level: 'error',
        message: 'The browser did not let the page copy.',
        nextStep: 'Copy it by hand.',
      });
    }
  }
  return (
    <div class="copyable row">
      <bdi>{text}</bdi>
      {note && <bdi class="muted small">{note}</bdi>}
      <IconButton icon={Copy} label={`Copy ${text}`} onClick={copy} />
    </div>
  );
}
