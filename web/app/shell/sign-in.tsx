import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { type ApiError, api, signedOut } from '../api.ts';
import { Button } from '../ui/button.tsx';
import { TextField } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import logo from './logo.svg';
import { useTitle } from './use-title.ts';
import './page.css';

/** People paste the whole link as often as the token in it. */
function tokenIn(text: string): string {
  const query = /^\s*https?:\S*?(\?[^\s#]*)/.exec(text)?.[1];
  return new URLSearchParams(query).get('token') ?? text.trim();
}

/** It leaves the address alone, so signing in leads to the page that was asked for. */
export function SignIn() {
  const form = useRef<HTMLFormElement>(null);
  const [text, setText] = useState('');
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<ApiError>();
  useTitle('Sign in');
  useLayoutEffect(() => form.current!.querySelector('input')!.select(), [error]);

  async function submit(event: Event) {
    event.preventDefault();
    setBusy(true);
    setError(undefined);
    try {
      await api('session', { body: { token: tokenIn(text) } });
      signedOut.value = false;
    } catch (refusal) {
      setError(refusal as ApiError);
      setBusy(false);
    }
  }

  return (
    <main class="lone">
      <form ref={form} class="sign-in stack" onSubmit={submit}>
        <img src={logo} alt="" />
        <div>
          <h1>Sign in to vrdp-web</h1>
          <p class="muted">Open the link that the gateway printed when it started, or paste it here.</p>
        </div>
        <TextField
          label="Link or token"
          type="password"
          autocomplete="current-password"
          required
          value={text}
          onChange={setText}
        />
        {error && <Callout tone="danger" message={error.message} nextStep={error.nextStep} />}
        <Button type="submit" variant="primary" busy={busy}>
          Sign in
        </Button>
      </form>
    </main>
  );
}
