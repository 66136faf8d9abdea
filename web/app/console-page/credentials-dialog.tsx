import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Failure } from '../../../protocol/failures/failure.ts';
import type { Credentials } from '../../../protocol/relay/session-messages.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextField, VERBATIM } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';

export type Account = Omit<Credentials, 'password'>;

interface CredentialsDialogProps {
  machineName: string;
  /** What to begin with. */
  account: Account;
  /** The latest refusal. */
  refusal: Failure;
  busy: boolean;
  /** Undefined for an empty form. It may throw, with a message for the person. */
  onSubmit(credentials: Credentials | undefined): void;
  onClose(typed: Account): void;
}

export function CredentialsDialog({
  machineName,
  account,
  refusal,
  busy,
  onSubmit,
  onClose,
}: CredentialsDialogProps) {
  const [username, setUsername] = useState(account.username);
  const [password, setPassword] = useState('');
  const [domain, setDomain] = useState(account.domain);
  const [attempts, setAttempts] = useState(0);
  const [mistake, setMistake] = useState<string>();
  const fields = useRef<HTMLDivElement>(null);

  useLayoutEffect(() => {
    if (attempts === 0) return;
    setPassword('');
    fields.current!.querySelector<HTMLElement>('[type=password]')!.focus();
  }, [refusal]);

  function submit() {
    try {
      // A VNC password may be empty, and is then tried only if it is given.
      const given = refusal.passwordOnly || username || password || domain;
      onSubmit(given ? { username, password, domain } : undefined);
      setMistake(undefined);
      setAttempts(attempts + 1);
    } catch (error) {
      setMistake((error as Error).message);
    }
  }

  const close = () => onClose({ username, domain });
  const actions = (
    <>
      <Button onClick={close}>Cancel</Button>
      <Button type="submit" variant="primary" busy={busy}>
        Connect
      </Button>
    </>
  );
  const refusedAgain = attempts > (busy ? 1 : 0);
  return (
    <Dialog title={`Log on to ${machineName}`} onClose={close} onSubmit={submit} actions={actions}>
      {mistake ? (
        <Callout tone="danger" message={mistake} nextStep="Shorten it, and connect again." />
      ) : (
        <Callout
          key={refusal}
          tone={refusedAgain ? 'danger' : 'neutral'}
          alert
          message={refusal.message}
          nextStep={refusal.nextStep}
        />
      )}
      <div ref={fields} class="stack">
        {!refusal.passwordOnly && (
          <TextField
            label="User name"
            autocomplete="username"
            {...VERBATIM}
            value={username}
            onChange={setUsername}
          />
        )}
        <TextField
          label="Password"
          type="password"
          autocomplete="current-password"
          value={password}
          onChange={setPassword}
        />
        {!refusal.passwordOnly && (
          <TextField
            label="Domain"
            placeholder="Optional"
            autocomplete="off"
            {...VERBATIM}
            value={domain}
            onChange={setDomain}
          />
        )}
      </div>
    </Dialog>
  );
}
