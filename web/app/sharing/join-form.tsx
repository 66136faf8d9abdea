import { Ban, CloudOff } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { InvitationPreview } from '../../../protocol/api/sharing.ts';
import { MAX_VISITOR_NAME_LENGTH } from '../../../protocol/sharing/invitations.ts';
import { preference } from '../preferences.ts';
import { type ApiError, request } from '../request.ts';
import logo from '../shell/logo.svg';
import { useTitle } from '../shell/use-title.ts';
import { Button } from '../ui/button.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { TextField } from '../ui/fields.tsx';
import { useAttempt } from '../use-attempt.tsx';
import '../shell/page.css';

const lastName = preference('sharing.name', '');

export function CentredPage({ title, children }: { title: string; children: ComponentChildren }) {
  useTitle(title);
  return (
    <main class="centred-page">
      <h1 class="visually-hidden">{title}</h1>
      {children}
    </main>
  );
}

export function Refusal({ error }: { error: { message: string; nextStep: string; status?: number } }) {
  const { message, nextStep, status = 404 } = error;
  const passing = status === 0 || status === 429 || status >= 500;
  return (
    <CentredPage title="Invitation">
      <EmptyState
        icon={passing ? CloudOff : Ban}
        title={passing ? 'No answer' : 'This invitation does not work'}
        message={message}
        nextStep={nextStep}
        alert
      >
        {passing && <Button onClick={() => location.reload()}>Try again</Button>}
      </EmptyState>
    </CentredPage>
  );
}

interface JoinProps {
  secret: string;
  onAccepted(pass: string): void;
}

/** A link is used only by pressing the button, so a mail scanner that opens it does not use it up. */
export function JoinForm(props: JoinProps) {
  const [preview, setPreview] = useState<InvitationPreview>();
  const [error, setError] = useState<ApiError>();
  const { secret } = props;
  useLayoutEffect(() => {
    request('POST /api/visit/preview', { body: { secret } }).then(setPreview, setError);
  }, [secret]);
  if (error) return <Refusal error={error} />;
  return preview ? <NameForm preview={preview} {...props} /> : null;
}

function NameForm({ preview, secret, onAccepted }: JoinProps & { preview: InvitationPreview }) {
  const { inviter, machineName, access, needsApproval } = preview;
  const form = useRef<HTMLFormElement>(null);
  const [name, setName] = useState(lastName.get());
  const { busy, alert, run } = useAttempt();
  useTitle(`Join ${machineName}`);
  useLayoutEffect(() => form.current!.querySelector('input')!.select(), []);

  function submit(event: Event) {
    event.preventDefault();
    void run(async () => {
      const { pass } = await request('POST /api/visit', { body: { secret, name } });
      lastName.set(name);
      onAccepted(pass);
    });
  }

  return (
    <main class="centred-page">
      <form ref={form} class="sign-in stack" onSubmit={submit}>
        <img src={logo} alt="" />
        <div>
          <h1>Join {machineName}</h1>
          <p class="muted">
            <bdi>{inviter}</bdi> invites you to {access === 'view' ? 'watch' : 'watch and control'} this
            machine's screen.
          </p>
        </div>
        <TextField
          label="Your name"
          hint="The others see it, and the gateway's log keeps it."
          autocomplete="name"
          required
          maxLength={MAX_VISITOR_NAME_LENGTH}
          value={name}
          onChange={setName}
        />
        {alert}
        <Button type="submit" variant="primary" busy={busy}>
          {needsApproval ? 'Ask to join' : 'Join'}
        </Button>
      </form>
    </main>
  );
}
