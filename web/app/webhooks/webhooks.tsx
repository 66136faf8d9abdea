import { Plus, Send, Trash2 } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { Webhook } from '../../../protocol/api/webhooks.ts';
import { FormDialog, ifConfirmed, Setting } from '../accounts/parts.tsx';
import { request } from '../request.ts';
import { formatMoment } from '../times.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { CopyButton } from '../ui/copy-button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Select, TextField, VERBATIM } from '../ui/fields.tsx';
import { Panel } from '../ui/panel.tsx';
import { toast } from '../ui/toast.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { useTick } from '../virtualbox/use-tick.ts';

const REFRESH_MS = 5000;

const FORMATS = { slack: 'Slack, or one like it', ntfy: 'ntfy', json: 'JSON' };
const EVENTS = { incidents: 'Incidents and recoveries', all: 'Every change of state' };

const optionsOf = <Value extends string>(labels: Record<Value, string>) =>
  (Object.keys(labels) as Value[]).map((value) => ({ value, label: labels[value] }));

export function Webhooks() {
  const webhooks = useRequest('GET /api/webhooks', {}, useTick(REFRESH_MS));
  const [adding, setAdding] = useState(false);
  const [secret, setSecret] = useState<string>();
  const added = (secret: string | undefined) => {
    setSecret(secret);
    webhooks.retry();
  };
  const actions = (
    <Button icon={Plus} onClick={() => setAdding(true)}>
      Add a webhook…
    </Button>
  );
  return (
    <Panel title="Webhooks" actions={actions}>
      <p class="muted">Get word of a crash, a guru meditation, a full disk or a lost host.</p>
      <Loaded answer={webhooks}>
        {(all) => all.map((webhook) => <Row key={webhook.id} webhook={webhook} onChange={webhooks.retry} />)}
      </Loaded>
      {adding && <AddDialog onAdded={added} onClose={() => setAdding(false)} />}
      {secret && !adding && (
        <Dialog
          title="The signing secret"
          onClose={() => setSecret(undefined)}
          actions={<CopyButton text={secret} />}
        >
          <p class="muted">
            With it, a receiver can check that a message is from this gateway. It is not shown again.
          </p>
          <code class="account-secret">{secret}</code>
        </Dialog>
      )}
    </Panel>
  );
}

function stateOf({ format, events, lastTriedAt, problem, waiting }: Webhook): string {
  const outcome =
    lastTriedAt && `${problem ? 'Failed' : 'Delivered'} ${formatMoment(lastTriedAt)}. ${problem ?? ''}`;
  return `${FORMATS[format]}. ${EVENTS[events]}. ${outcome ?? 'Nothing sent yet.'} ${waiting > 0 ? `${waiting} waiting.` : ''}`;
}

function Row({ webhook, onChange }: { webhook: Webhook; onChange(): void }) {
  const { id, name } = webhook;
  const { busy, alert, run } = useAttempt();
  const test = () =>
    run(async () => {
      await request('POST /api/webhooks/:webhook/test', { webhook: id }).finally(onChange);
      toast({ level: 'info', message: `“${name}” has taken the test.` });
    });
  const remove = () =>
    ifConfirmed(
      { title: `Remove “${name}”?`, message: 'What it has not yet taken is not sent.', action: 'Remove' },
      () => request('DELETE /api/webhooks/:webhook', { webhook: id }).then(onChange),
    );
  return (
    <>
      <Setting name={name} state={stateOf(webhook)}>
        <Button icon={Send} busy={busy} aria-label={`Test ${name}`} onClick={test}>
          Test
        </Button>
        <IconButton icon={Trash2} label={`Remove ${name}`} onClick={remove} />
      </Setting>
      {alert}
    </>
  );
}

const guessFormat = (url: string): Webhook['format'] =>
  /ntfy/.test(url) ? 'ntfy' : /slack|\/hooks\//.test(url) ? 'slack' : 'json';

function AddDialog({ onAdded, onClose }: { onAdded(secret: string | undefined): void; onClose(): void }) {
  const [name, setName] = useState('');
  const [url, setUrl] = useState('');
  const [chosenFormat, setFormat] = useState<Webhook['format']>();
  const [events, setEvents] = useState<Webhook['events']>('incidents');
  const format = chosenFormat ?? guessFormat(url);
  async function add() {
    const { secret } = await request('POST /api/webhooks', {
      body: { name, url: url.trim(), format, events },
    });
    // Neither Slack nor ntfy checks a signature.
    onAdded(format === 'json' ? secret : undefined);
  }
  return (
    <FormDialog title="Add a webhook" action="Add" onSubmit={add} onClose={onClose}>
      <TextField label="Name" required maxLength={80} value={name} onChange={setName} />
      <TextField
        label="Address"
        hint="Stored encrypted, and not shown again. For ntfy, the topic's address."
        required
        inputMode="url"
        autocomplete="off"
        value={url}
        onChange={setUrl}
        {...VERBATIM}
      />
      <Select<Webhook['format']>
        label="Receiver"
        value={format}
        options={optionsOf(FORMATS)}
        onChange={setFormat}
      />
      <Select<Webhook['events']>
        label="Send"
        value={events}
        options={optionsOf(EVENTS)}
        onChange={setEvents}
      />
    </FormDialog>
  );
}
