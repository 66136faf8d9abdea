import { LogIn } from 'lucide-preact';
import { useState } from 'preact/hooks';
import { PROBLEM_PARAMETER, PROVIDER_PROBLEMS } from '../../../protocol/accounts/api.ts';
import { api } from '../api.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/status.tsx';
import { useAttempt } from '../use-attempt.tsx';

/** Takes it out of the address, so that a reload does not repeat it. */
function takeProblem() {
  const page = new URL(location.href);
  const key = page.searchParams.get(PROBLEM_PARAMETER);
  page.searchParams.delete(PROBLEM_PARAMETER);
  history.replaceState(history.state, '', page);
  return Object.entries(PROVIDER_PROBLEMS).find(([each]) => each === key)?.[1];
}

export function ProviderButton({ name, alone }: { name: string; alone: boolean }) {
  const [problem] = useState(takeProblem);
  const { busy, alert, run } = useAttempt();

  async function leave() {
    const { url } = await api<{ url: string }>('session/oidc', { body: { page: location.href } });
    location.assign(url);
  }
  return (
    <>
      {alert ?? (problem && <Callout tone="danger" message={problem[0]} nextStep={problem[1]} />)}
      <Button variant={alone ? 'primary' : 'secondary'} icon={LogIn} busy={busy} onClick={() => run(leave)}>
        Continue with {name}
      </Button>
    </>
  );
}
