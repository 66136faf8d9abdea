import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { AccountSummary } from '../../../protocol/accounts/api.ts';
import { mergeGrants } from '../../../protocol/accounts/grants.ts';
import { api, signedOut } from '../api.ts';
import { Button } from '../ui/button.tsx';
import { toastError } from '../ui/toast.tsx';
import { Loaded, useAnswer } from '../use-answer.tsx';
import { GrantList } from './grant-list.tsx';
import { ChangePassword, type Proposal, TurnCodesOff, TurnCodesOn } from './own-dialogs.tsx';
import { ifConfirmed, Section, Setting } from './parts.tsx';
import { Tokens } from './tokens.tsx';

export function AccountPage() {
  const answer = useAnswer<AccountSummary>('account');
  return (
    <Loaded answer={answer}>
      {(account) => (
        <div class="account-sections stack">
          <SignInSection account={account} onChange={answer.retry} />
          <Section title="Access">
            <GrantList grants={mergeGrants(account.grants, account.groupGrants)} />
          </Section>
          <Tokens account={account} path="account" onChange={answer.retry} />
        </div>
      )}
    </Loaded>
  );
}

const signOutEverywhere = () =>
  ifConfirmed(
    { title: 'Sign out everywhere?', message: 'Your open consoles close, here too.', action: 'Sign out' },
    async () => {
      await api('account/sessions', { method: 'DELETE' });
      signedOut.value = true;
    },
  );

function SignInSection({ account, onChange }: { account: AccountSummary; onChange(): void }) {
  const [dialog, setDialog] = useState<ComponentChildren>();
  const { name, username, signIn, totp, sessions } = account;

  function close() {
    setDialog(undefined);
    onChange();
  }
  async function switchCodes() {
    if (totp) return setDialog(<TurnCodesOff onClose={close} />);
    const proposal = await api<Proposal>('account/totp', { method: 'POST' });
    setDialog(<TurnCodesOn proposal={proposal} onClose={close} />);
  }

  return (
    <Section title="Sign-in">
      <Setting name={name} state={signIn === 'password' ? username : `${username}, through single sign-on`}>
        {signIn === 'password' && (
          <Button onClick={() => setDialog(<ChangePassword onClose={close} />)}>Change password</Button>
        )}
      </Setting>
      {signIn === 'password' && (
        <Setting name="One-time codes" state={totp ? 'On: signing in takes a code too.' : 'Off'}>
          <Button onClick={() => switchCodes().catch(toastError)}>{totp ? 'Turn off' : 'Set up'}</Button>
        </Setting>
      )}
      <Setting name="Browsers" state={`${sessions} signed in`}>
        <Button onClick={signOutEverywhere}>Sign out everywhere</Button>
      </Setting>
      {dialog}
    </Section>
  );
}
