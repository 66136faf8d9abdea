import { useEffect, useState } from 'preact/hooks';
import { passwordsDiffer } from '../../../protocol/failures/accounts.ts';
import { type Answer, ApiError, request, signedOut } from '../request.ts';
import { LIST_HREF } from '../routes.ts';
import logo from '../shell/logo.svg';
import { useTitle } from '../shell/use-title.ts';
import { Button } from '../ui/button.tsx';
import { TextField } from '../ui/fields.tsx';
import { toast } from '../ui/toast.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { NewPasswordField } from './fields.tsx';
import { enter } from './sign-in-forms.tsx';

/** Where a password link leads. Opening it uses nothing up, since mail scanners open links too. */
export function SetPasswordPage({ secret }: { secret: string }) {
  const [holder, setHolder] = useState<Answer<'POST /api/password-link/preview'>>();
  const [password, setPassword] = useState('');
  const [again, setAgain] = useState('');
  const { busy, error, alert, run } = useAttempt();
  useTitle('Choose your password');
  useEffect(
    () => void run(() => request('POST /api/password-link/preview', { body: { secret } }).then(setHolder)),
    [],
  );

  async function save(username: string) {
    if (password !== again) throw new ApiError(0, passwordsDiffer());
    await request('POST /api/password-link', { body: { secret, password } });
    toast({ level: 'info', message: `Your password is set. Your user name is ${username}.` });
    // An account with one-time codes is asked for one by the sign-in page.
    await request('POST /api/session', { body: { username, password } }).then(enter, () => {
      signedOut.value = true;
    });
    location.replace(LIST_HREF);
  }
  function submit(event: Event) {
    event.preventDefault();
    void run(() => save(holder!.username));
  }

  return (
    <main class="centred-page">
      <div class="sign-in stack">
        <img src={logo} alt="" />
        <div>
          <h1>Choose your password</h1>
          {holder && <p class="muted">For {holder.name}, on vrdp-web</p>}
        </div>
        {holder && (
          <form class="stack" onSubmit={submit}>
            <TextField
              label="User name"
              autocomplete="username"
              readOnly
              value={holder.username}
              onChange={() => {}}
            />
            <NewPasswordField label="New password" value={password} onChange={setPassword} />
            <NewPasswordField label="New password, again" hint="" value={again} onChange={setAgain} />
            {alert}
            <Button type="submit" variant="primary" busy={busy}>
              Set password and sign in
            </Button>
          </form>
        )}
        {!holder && error && (
          <>
            {alert}
            <a class="button secondary" href={LIST_HREF}>
              Sign in
            </a>
          </>
        )}
      </div>
    </main>
  );
}
