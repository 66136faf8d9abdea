import { useHosts } from '../hosts/use-hosts.ts';
import type { HostProps } from '../props.ts';
import { Callout } from '../ui/status.tsx';

export const HostNotices = () => useHosts().value?.map((host) => <HostNotice key={host.id} host={host} />);

export function HostNotice({ host: { name, status, problem, warning, standIn } }: HostProps) {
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
