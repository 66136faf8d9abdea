import { LogIn } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { codeNeeded } from '../../../protocol/failures/accounts.ts';
import { type ApiError, type Input, request, signedOut } from '../request.ts';
import { session } from '../session.ts';
import { Button } from '../ui/button.tsx';
import { TextField, VERBATIM } from '../ui/fields.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { CodeField, PasswordField } from './fields.tsx';

interface Props {
  onTry(): void;
}

export function enter(): void {
  session.value = undefined;
  signedOut.value = false;
}

function signIn(body: Input<'POST /api/session'>['body'], { onTry }: Props): Promise<void> {
  onTry();
  return request('POST /api/session', { body }).then(enter);
}

/** The focus starts at the first field, and after a refusal goes to the last, which holds the secret. */
function Form({ onSubmit, children }: { onSubmit(): Promise<void>; children: ComponentChildren }) {
  const form = useRef<HTMLFormElement>(null);
  const { busy, error, alert, run } = useAttempt();
  const select = (index: number) => [...form.current!.querySelectorAll('input')].at(index)!.select();
  useLayoutEffect(() => select(0), []);
  useLayoutEffect(() => error && select(-1), [error]);

  function submit(event: Event) {
    event.preventDefault();
    void run(onSubmit);
  }
  return (
    <form ref={form} class="stack" onSubmit={submit}>
      {children}
      {alert}
      <Button type="submit" variant="primary" busy={busy}>
        Sign in
      </Button>
    </form>
  );
}

/** People paste the whole link as often as the token in it. */
function tokenIn(text: string): string {
  const query = /^\s*https?:\S*?(\?[^\s#]*)/.exec(text)?.[1];
  return new URLSearchParams(query).get('token') ?? text.trim();
}

export function TokenForm(props: Props) {
  const [text, setText] = useState('');
  return (
    <Form onSubmit={() => signIn({ token: tokenIn(text) }, props)}>
      <PasswordField label="Link or token" value={text} onChange={setText} />
    </Form>
  );
}

export function PasswordForm(props: Props & { directory: string | undefined }) {
  const [username, setUsername] = useState('');
  const [password, setPassword] = useState('');
  const [code, setCode] = useState<string>();
  const [recovering, setRecovering] = useState(false);

  const submit = () =>
    signIn({ username, password, code }, props).catch((error: ApiError) => {
      if (error.code !== codeNeeded.code) throw error;
      setCode('');
    });

  if (code === undefined)
    return (
      <Form key="password" onSubmit={submit}>
        <TextField
          label="User name"
          hint={props.directory && `Of your ${props.directory} account, or a local one.`}
          autocomplete="username"
          required
          {...VERBATIM}
          value={username}
          onChange={setUsername}
        />
        <PasswordField label="Password" value={password} onChange={setPassword} />
      </Form>
    );

  function back() {
    setCode(undefined);
    setRecovering(false);
  }
  return (
    <>
      <Form key={String(recovering)} onSubmit={submit}>
        {recovering ? (
          <TextField
            label="Recovery code"
            hint="Each works once. Without any, ask an administrator to turn your codes off."
            autocomplete="off"
            required
            {...VERBATIM}
            value={code}
            onChange={setCode}
          />
        ) : (
          <CodeField value={code} onChange={setCode} />
        )}
      </Form>
      {!recovering && (
        <Button variant="ghost" onClick={() => setRecovering(true)}>
          Use a recovery code
        </Button>
      )}
      <Button variant="ghost" onClick={back}>
        Back
      </Button>
    </>
  );
}

export function ProviderButton({ name, alone, onTry }: Props & { name: string; alone: boolean }) {
  const { busy, alert, run } = useAttempt();
  async function leave() {
    onTry();
    const { url } = await request('POST /api/session/oidc', { body: { page: location.href } });
    location.assign(url);
  }
  return (
    <>
      {alert}
      <Button variant={alone ? 'primary' : 'secondary'} icon={LogIn} busy={busy} onClick={() => run(leave)}>
        Continue with {name}
      </Button>
    </>
  );
}
