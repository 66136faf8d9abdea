import { useEffect, useState } from 'preact/hooks';
import type { SessionInfo } from '../../../protocol/accounts/api.ts';
import { api } from '../api.ts';
import logo from '../shell/logo.svg';
import { useTitle } from '../shell/use-title.ts';
import { Button } from '../ui/button.tsx';
import { ProviderButton } from './provider-sign-in.tsx';
import { PasswordForm, TokenForm } from './sign-in-forms.tsx';

/** It leaves the address alone, so signing in leads to the page that was asked for. */
export function SignIn() {
  const [methods, setMethods] = useState<SessionInfo['methods']>();
  const [asOwner, setAsOwner] = useState(false);
  useTitle('Sign in');
  useEffect(() => {
    api<SessionInfo>('session').then(
      (answer) => setMethods(answer.methods),
      () => setMethods({ password: true }),
    );
  }, []);
  if (!methods) return null;

  const { password, provider } = methods;
  const hasAccounts = password || provider !== undefined;
  const byToken = asOwner || !hasAccounts;
  return (
    <main class="centred-page">
      <div class="sign-in stack">
        <img src={logo} alt="" />
        <div>
          <h1>Sign in to vrdp-web</h1>
          {byToken && (
            <p class="muted">Open the link that the gateway printed when it started, or paste it here.</p>
          )}
        </div>
        {byToken && <TokenForm />}
        {!byToken && provider && <ProviderButton name={provider} alone={!password} />}
        {!byToken && password && <PasswordForm />}
        {hasAccounts && (
          <Button variant="ghost" onClick={() => setAsOwner(!asOwner)}>
            {asOwner ? 'Use an account' : "Use the owner's token"}
          </Button>
        )}
      </div>
    </main>
  );
}
