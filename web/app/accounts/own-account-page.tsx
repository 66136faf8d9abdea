import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { totalGrants } from '../../../protocol/accounts/grants.ts';
import type { AccountSummary } from '../../../protocol/api/accounts.ts';
import { request } from '../request.ts';
import { signOut } from '../session.ts';
import { formatMoment } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { toastError } from '../ui/toast.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { GrantList } from './grant-list.tsx';
import {
  ChangePassword,
  RecoveryCodes,
  ReplaceRecoveryCodes,
  TurnCodesOff,
  TurnCodesOn,
} from './own-dialogs.tsx';
import { ifConfirmed, Section, Setting } from './parts.tsx';
import { Tokens } from './tokens.tsx';

export function OwnAccountPage() {
  const answer = useRequest('GET /api/account', {});
  return (
    <Loaded answer={answer}>
      {(account) => (
        <div class="account-sections stack">
          <SignInSection account={account} onChange={answer.retry} />
          <Section title="Access">
            <GrantList grants={totalGrants(account)} />
          </Section>
          <Tokens account={account} own onChange={answer.retry} />
        </div>
      )}
    </Loaded>
  );
}

const THROUGH: Partial<Record<AccountSummary['signIn'], string>> = {
  provider: ', through single sign-on',
  ldap: ', through the directory',
};

const signOutEverywhere = () =>
  ifConfirmed(
    { title: 'Sign out everywhere?', message: 'Your open consoles close, here too.', action: 'Sign out' },
    () => signOut('DELETE /api/account/sessions'),
  );

function SignInSection({ account, onChange }: { account: AccountSummary; onChange(): void }) {
  const [dialog, setDialog] = useState<ComponentChildren>();
  const [codes, setCodes] = useState<readonly string[]>();
  const { name, username, signIn, totp, recoveryCodes, sessions, expiresAt } = account;

  function close() {
    setDialog(undefined);
    onChange();
  }
  async function switchCodes() {
    if (totp) return setDialog(<TurnCodesOff onClose={close} />);
    const proposal = await request('POST /api/account/totp');
    setDialog(<TurnCodesOn proposal={proposal} onRecoveryCodes={setCodes} onClose={close} />);
  }

  return (
    <Section title="Sign-in">
      <Setting name={name} state={username + (THROUGH[signIn] ?? '')}>
        {signIn === 'password' && (
          <Button onClick={() => setDialog(<ChangePassword onClose={close} />)}>Change password</Button>
        )}
      </Setting>
      {expiresAt && <Setting name="Expires" state={formatMoment(expiresAt)} />}
      {signIn !== 'provider' && (
        <Setting name="One-time codes" state={totp ? 'On: signing in takes a code too.' : 'Off'}>
          <Button onClick={() => switchCodes().catch(toastError)}>{totp ? 'Turn off' : 'Set up'}</Button>
        </Setting>
      )}
      {totp && (
        <Setting name="Recovery codes" state={`${recoveryCodes || 'None'} left, for a lost authenticator`}>
          <Button
            onClick={() => setDialog(<ReplaceRecoveryCodes onRecoveryCodes={setCodes} onClose={close} />)}
          >
            Make new ones
          </Button>
        </Setting>
      )}
      <Setting name="Browsers" state={`${sessions} signed in`}>
        <Button onClick={signOutEverywhere}>Sign out everywhere</Button>
      </Setting>
      {dialog}
      {codes && !dialog && <RecoveryCodes codes={codes} onClose={() => setCodes(undefined)} />}
    </Section>
  );
}
