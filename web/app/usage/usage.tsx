import { Activity } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import type { UsageSample } from '../../../protocol/api/usage.ts';
import { formatBytes, formatMb } from '../../../protocol/virtualbox/sizes.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { SAMPLE_INTERVAL_MS } from '../../../protocol/virtualbox/usage.ts';
import type { HostProps } from '../props.ts';
import { EmptyState } from '../ui/empty-state.tsx';
import { Facts, Panel } from '../ui/panel.tsx';
import { Callout } from '../ui/status.tsx';
import { type Answer, Loaded, useRequest } from '../use-request.tsx';
import { useTick } from '../virtualbox/use-tick.ts';
import type { VmProps } from '../virtualbox/vm-props.ts';
import { Chart } from './chart.tsx';

const MB = 2 ** 20;
const SPACE_INTERVAL_MS = 30_000;

const percent = (value: number) => `${value.toLocaleString([], { maximumFractionDigits: 1 })}%`;
const rate = (bytes: number) => `${formatBytes(bytes)}/s`;

interface ChartsProps {
  samples: readonly UsageSample[];
  /** The label of the processor's line. */
  share: string;
  /** The memory's chart. */
  children: ComponentChildren;
}

const Charts = ({ samples, share, children }: ChartsProps) => (
  <div class="stack">
    <div class="charts">
      <Chart title="Processor" samples={samples} lines={{ cpuPercent: share }} format={percent} scale={25} />
      {children}
      <Chart
        title="Disk"
        samples={samples}
        lines={{ diskRead: 'Read', diskWritten: 'Written' }}
        format={rate}
        scale={MB}
      />
      <Chart
        title="Network"
        samples={samples}
        lines={{ received: 'Received', sent: 'Sent' }}
        format={rate}
        scale={MB / 16}
      />
    </div>
    <p class="muted small">Measured only while someone looks, and kept for ten minutes.</p>
  </div>
);

/** What a host cannot do is no failure, and trying again would not help. */
const Measured = <T,>({ answer, children }: { answer: Answer<T>; children(value: T): ComponentChildren }) =>
  answer.error?.status === 409 ? (
    <Callout message={answer.error.message} nextStep={answer.error.nextStep} />
  ) : (
    <Loaded answer={answer}>{children}</Loaded>
  );

export function VmUsage({ vm }: VmProps) {
  const tick = useTick(isLive(vm.state) ? SAMPLE_INTERVAL_MS : undefined);
  const usage = useRequest('GET /api/machines/:id/usage', { id: vm.id }, tick);
  return (
    <Measured answer={usage}>
      {({ samples }) => {
        if (samples.length === 0 && !isLive(vm.state))
          return <EmptyState icon={Activity} title="Nothing to measure" message="The VM is not running." />;
        const fromGuest = samples.some(({ guestMemoryBytes }) => guestMemoryBytes);
        const lines = { memoryBytes: 'Its process', ...(fromGuest && { guestMemoryBytes: 'In the guest' }) };
        return (
          <Charts samples={samples} share="Of the host's">
            <Chart title="Memory" samples={samples} lines={lines} format={formatBytes} scale={128 * MB} />
          </Charts>
        );
      }}
    </Measured>
  );
}

export const HostUsage = ({ host }: HostProps) =>
  host.notManaged ? <Callout {...host.notManaged} /> : <ManagedHostUsage host={host} />;

function ManagedHostUsage({ host: { id: host } }: HostProps) {
  const space = useRequest('GET /api/hosts/:host/space', { host }, useTick(SPACE_INTERVAL_MS));
  const usage = useRequest('GET /api/hosts/:host/usage', { host }, useTick(SAMPLE_INTERVAL_MS));
  const free = (mb: number, ofMb: number) => `${formatMb(mb)} of ${formatMb(ofMb)}`;
  return (
    <>
      <Panel title="Room for VMs">
        <Loaded answer={space}>
          {({ cpus, memoryMb, freeMemoryMb, diskMb, freeDiskMb, machineFolder }) => (
            <Facts
              facts={{
                Processors: cpus,
                'Free memory': free(freeMemoryMb, memoryMb),
                'Free disk': `${free(freeDiskMb, diskMb)}, in ${machineFolder}`,
              }}
            />
          )}
        </Loaded>
      </Panel>
      <Loaded answer={usage}>
        {({ samples }) => (
          <Charts samples={samples} share="Busy">
            <Chart
              title="Memory"
              samples={samples}
              lines={{ memoryBytes: 'In use' }}
              format={formatBytes}
              scale={(space.value?.memoryMb ?? 1024) * MB}
            />
          </Charts>
        )}
      </Loaded>
    </>
  );
}
