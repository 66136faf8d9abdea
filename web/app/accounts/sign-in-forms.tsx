import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { CODE_NEEDED } from '../../../protocol/accounts/api.ts';
import { type ApiError, api, signedOut } from '../api.ts';
import { session } from '../session.ts';
import { Button } from '../ui/button.tsx';
import { TextField, VERBATIM } from '../ui/fields.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { CodeField, PasswordField } from './fields.tsx';

async function signIn(proof: object): Promise<void> {
  await api('session', { body: proof });
  session.value = undefined;
  signedOut.value = false;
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

export function TokenForm() {
  const [text, setText] = useState('');
  return (
    <Form onSubmit={() => signIn({ token: tokenIn(text) })}>
      <PasswordField label="Link or token" value={text} onChange={setText} />
    </Form>
  );
}

export function PasswordForm() {
  const [username, setUsername] = useState('');
  const [password, setPassword] = useState('');
  const [code, setCode] = useState<string>();

  const submit = () =>
    signIn({ username, password, code }).catch((error: ApiError) => {
      if (error.status !== CODE_NEEDED) throw error;
      setCode('');
    });

  return code === undefined ? (
    <Form key="password" onSubmit={submit}>
      <TextField
        label="User name"
        autocomplete="username"
        required
        {...VERBATIM}
        value={username}
        onChange={setUsername}
      />
      <PasswordField label="Password" value={password} onChange={setPassword} />
    </Form>
  ) : (
    <Form key="code" onSubmit={submit}>
      <CodeField
        hint="The six digits that your authenticator shows. If you have lost it, ask an administrator to turn your codes off."
        value={code}
        onChange={setCode}
      />
    </Form>
  );
}
