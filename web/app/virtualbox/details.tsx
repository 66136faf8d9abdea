import type { VmDetails } from '../../../protocol/api/virtualbox.ts';
import { isLive, isStopped } from '../../../protocol/virtualbox/states.ts';
import { GuestPanel } from '../guest-report/guest-panel.tsx';
import { DISKS_LOCKED, UnlockButton } from '../passwords/unlock-button.tsx';
import { hostHref } from '../routes.ts';
import { Facts, Panel } from '../ui/panel.tsx';
import { Callout } from '../ui/status.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { CureButton, DisplayNotices } from './cures.tsx';
import { Drives } from './drives.tsx';
import { Snapshots } from './snapshots.tsx';
import { TaskFailure, TaskProgress } from './task-notices.tsx';
import { useDetails } from './use-details.ts';
import type { VmProps } from './vm-props.ts';

export const DetailNotices = ({ vm }: VmProps) => (
  <>
    <TaskProgress vm={vm} />
    <TaskFailure vm={vm} />
  </>
);

export function DetailSections({ vm }: VmProps) {
  const { reason, nextStep, cure } = vm.console;
  return (
    <>
      {vm.awaitsPasswords && (
        <Callout tone="warning" message={vm.awaitsPasswords.for === 'vm' ? reason : DISKS_LOCKED}>
          <UnlockButton vm={vm} variant="primary" />
        </Callout>
      )}
      {reason && vm.awaitsPasswords?.for !== 'vm' && (cure || !isStopped(vm.state)) && (
        <Callout message={reason} nextStep={nextStep}>
          {cure && <CureButton vm={vm} cure={cure} />}
        </Callout>
      )}
      <DisplayNotices vm={vm} />
      {vm.state !== 'inaccessible' && vm.state !== 'unknown' && <Panels vm={vm} />}
    </>
  );
}

const Panels = ({ vm }: VmProps) => (
  <Loaded answer={useDetails(vm)}>
    {(details) => (
      <div class="panels">
        <div class="stack">
          <Panel title="General">
            <General vm={vm} details={details} />
          </Panel>
          {isLive(vm.state) && <GuestPanel vm={vm} />}
          <Panel title="Optical drives">
            <Drives vm={vm} drives={details.drives} />
          </Panel>
        </div>
        <Panel title="Snapshots">
          <Snapshots vm={vm} snapshots={details.snapshots} />
        </Panel>
      </div>
    )}
  </Loaded>
);

function General({ vm, details }: VmProps & { details: VmDetails }) {
  const host = useRequest('GET /api/hosts', {}).value?.find(({ id }) => id === vm.host);
  const facts = {
    Description: details.description,
    Host: host && (
      <>
        <a href={hostHref(host.id)}>{host.name}</a>
        {host.version && `, VirtualBox ${host.version}`}
      </>
    ),
    Groups: vm.groups.filter((group) => group !== '/').join(', '),
    Memory: `${details.memoryMb.toLocaleString()} MB`,
    Processors: details.cpus,
    Monitors: vm.monitors,
    USB: details.usb.controllers.join(', ').toUpperCase() || 'Off',
    'Serial ports': details.serialPorts
      .map(({ number, mode, path }) => `COM${number}: ${mode} ${path}`)
      .join('\n'),
    Id: vm.id,
  };
  return <Facts facts={facts} />;
}
