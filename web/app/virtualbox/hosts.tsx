import { useEffect, useState } from 'preact/hooks';
import type { HostSummary } from '../../../protocol/api/virtualbox.ts';
import { Callout } from '../ui/status.tsx';
import { useRequest } from '../use-request.tsx';
import { useTick } from './use-tick.ts';

/** The gateway answers from memory. A host without VMs shows in no event. */
const REFRESH_MS = 3000;

export function HostNotices() {
  const [worthAsking, setWorthAsking] = useState(true);
  const { value: hosts } = useRequest('GET /api/hosts', {}, useTick(worthAsking ? REFRESH_MS : undefined));
  useEffect(() => setWorthAsking(hosts?.length !== 0), [hosts]);
  return hosts?.map((host) => <HostNotice key={host.id} host={host} />);
}

function HostNotice({ host: { name, status, problem, warning, standIn } }: { host: HostSummary }) {
  if (problem)
    return (
      <Callout
        tone="danger"
        message={`${name} is unreachable. ${problem.message}`}
        nextStep={problem.nextStep}
      />
    );
  if (status === 'connecting') return <Callout message={`Connecting to ${name}…`} />;
  if (warning)
    return <Callout tone="warning" message={`${name}: ${warning.message}`} nextStep={warning.nextStep} />;
  if (!standIn) return null;
  return (
    <Callout
      message="The stand-in VMs are simulated: no VirtualBox is behind them, and nothing done to them is kept."
      nextStep="On a computer with VirtualBox, start the gateway without --demo to see its VMs."
    />
  );
}
