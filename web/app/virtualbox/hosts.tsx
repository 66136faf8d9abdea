import { useEffect, useState } from 'preact/hooks';
import type { HostSummary } from '../../../protocol/virtualbox/api.ts';
import { Callout } from '../ui/status.tsx';
import { useAnswer } from '../use-answer.tsx';

/** The gateway answers from memory. A host without VMs shows in no event. */
const REFRESH_MS = 3000;

export function HostNotices() {
  const [tick, setTick] = useState(0);
  const { value: hosts } = useAnswer<HostSummary[]>('hosts', tick);
  const worthAsking = hosts?.length !== 0;
  useEffect(() => {
    if (!worthAsking) return undefined;
    const timer = setInterval(() => document.hidden || setTick((count) => count + 1), REFRESH_MS);
    return () => clearInterval(timer);
  }, [worthAsking]);
  return hosts?.map((host) => <HostNotice key={host.id} host={host} />);
}

function HostNotice({ host: { name, status, problem, standIn } }: { host: HostSummary }) {
  if (problem)
    return (
      <Callout
        tone="danger"
        message={`${name} is unreachable. ${problem.message}`}
        nextStep={problem.nextStep}
      />
    );
  if (status === 'connecting') return <Callout message={`Connecting to ${name}…`} />;
  if (!standIn) return null;
  return (
    <Callout
      message="The stand-in VMs are simulated: no VirtualBox is behind them, and nothing done to them is kept."
      nextStep="On a computer with VirtualBox, start the gateway without --demo to see its VMs."
    />
  );
}
