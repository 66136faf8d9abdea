import { useEffect, useState } from 'preact/hooks';
import type { SessionInfo } from '../../../protocol/api/session.ts';
import { sessionUnknown, tokenReplaced, wrongToken } from '../../../protocol/failures/accounts.ts';
import { idOf } from '../../../protocol/failures/failure.ts';
import { request } from '../request.ts';
import { wasSignedIn } from '../session.ts';
import logo from '../shell/logo.svg';
import { useTitle } from '../shell/use-title.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/status.tsx';
import { enter, PasswordForm, ProviderButton, TokenForm } from './sign-in-forms.tsx';
import { takeProblem } from './sign-in-problem.ts';

/** It leaves the address alone, so signing in leads to the page that was asked for. */
export function SignIn() {
  const [info, setInfo] = useState<SessionInfo>();
  const [problem] = useState(takeProblem);
  const [asOwner, setAsOwner] = useState<boolean>();
  const [tried, setTried] = useState(false);
  useTitle('Sign in');
  useEffect(() => {
    request('GET /api/session').then(setInfo, () => setInfo({ methods: { password: true } }));
    // The person may have signed in with another tab, as by the gateway's link.
    const look = () =>
      request('GET /api/session').then(
        ({ caller }) => caller && enter(),
        () => {},
      );
    window.addEventListener('focus', look);
    return () => window.removeEventListener('focus', look);
  }, []);
  if (!info) return null;

  const { password, ldap, provider } = info.methods;
  const reason = problem ?? info.ended ?? (wasSignedIn.value ? sessionUnknown() : undefined);
  const aboutToken = reason !== undefined && [wrongToken.id, tokenReplaced.id].includes(idOf(reason));
  const hasAccounts = password || provider !== undefined;
  const byToken = (asOwner ?? aboutToken) || !hasAccounts;
  const onTry = () => setTried(true);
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
        {reason && !tried && <Callout tone="danger" message={reason.message} nextStep={reason.nextStep} />}
        {byToken && <TokenForm onTry={onTry} />}
        {!byToken && provider && <ProviderButton name={provider} alone={!password} onTry={onTry} />}
        {!byToken && password && <PasswordForm directory={ldap} onTry={onTry} />}
        {hasAccounts && (
          <Button variant="ghost" onClick={() => setAsOwner(!byToken)}>
            {byToken ? 'Use an account' : "Use the owner's token"}
          </Button>
        )}
      </div>
    </main>
  );
}
