import { request } from '../request.ts';
import { may } from '../session.ts';
import { Select } from '../ui/fields.tsx';
import { Panel } from '../ui/panel.tsx';
import { toastError } from '../ui/toast.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { useTick } from '../virtualbox/use-tick.ts';
import type { VmProps } from '../virtualbox/vm-props.ts';
import { EventList, REFRESH_MS } from './event-list.tsx';

const LIMITS = [0, 1, 3, 10];

export function VmEvents({ vm }: VmProps) {
  const events = useRequest('GET /api/machines/:id/events', { id: vm.id }, useTick(REFRESH_MS));
  return (
    <>
      <RestartPolicy vm={vm} />
      <Panel title="Changes of state">
        <Loaded answer={events}>{(all) => <EventList events={all} />}</Loaded>
      </Panel>
    </>
  );
}

const optionFor = (perHour: number) => ({
  value: String(perHour),
  label:
    perHour === 0
      ? 'Leave it as it is'
      : `Restart it, at most ${perHour === 1 ? 'once' : `${perHour} times`} an hour`,
});

function RestartPolicy({ vm }: VmProps) {
  const { id } = vm;
  const policy = useRequest('GET /api/machines/:id/restart-policy', { id });
  const set = (value: string) =>
    request('PUT /api/machines/:id/restart-policy', { id, body: { perHour: Number(value) } })
      .catch(toastError)
      .then(policy.retry);
  return (
    <Loaded answer={policy}>
      {({ perHour }) => (
        <div class="restart-policy">
          <Select
            label="After a crash or a guru meditation"
            value={String(perHour)}
            options={[...new Set([...LIMITS, perHour])].sort((a, b) => a - b).map(optionFor)}
            disabled={!may(vm, 'administer') || !may(vm, 'power')}
            onChange={set}
          />
        </div>
      )}
    </Loaded>
  );
}
