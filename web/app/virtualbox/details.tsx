import type { ComponentChildren } from 'preact';
import type { VmDetails } from '../../../protocol/api/virtualbox.ts';
import { isStopped } from '../../../protocol/virtualbox/states.ts';
import { Callout } from '../ui/status.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { CureButton, DisplayNotices } from './cures.tsx';
import { Drives } from './drives.tsx';
import { Snapshots } from './snapshots.tsx';
import { TaskFailure, TaskProgress } from './task-notices.tsx';
import { useDetails } from './use-details.ts';
import type { VmProps } from './vm-props.ts';

export function DetailSections({ vm }: VmProps) {
  const { reason, nextStep, cure } = vm.console;
  return (
    <>
      <TaskProgress vm={vm} />
      <TaskFailure vm={vm} />
      {reason && (cure || !isStopped(vm.state)) && (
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
      <div class="vm-panels">
        <div class="stack">
          <Section title="General">
            <Facts vm={vm} details={details} />
          </Section>
          <Section title="Optical drives">
            <Drives vm={vm} drives={details.drives} />
          </Section>
        </div>
        <Section title="Snapshots">
          <Snapshots vm={vm} snapshots={details.snapshots} />
        </Section>
      </div>
    )}
  </Loaded>
);

const Section = ({ title, children }: { title: string; children: ComponentChildren }) => (
  <section class="vm-panel stack">
    <h2>{title}</h2>
    {children}
  </section>
);

function Facts({ vm, details }: VmProps & { details: VmDetails }) {
  const host = useRequest('GET /api/hosts', {}).value?.find(({ id }) => id === vm.host);
  const facts = {
    Description: details.description,
    Host: host && [host.name, host.version && `VirtualBox ${host.version}`].filter(Boolean).join(', '),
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
  return (
    <dl class="vm-facts">
      {Object.entries(facts)
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <div key={name}>
            <dt class="muted">{name}</dt>
            <dd class="vm-text">{value}</dd>
          </div>
        ))}
    </dl>
  );
}
