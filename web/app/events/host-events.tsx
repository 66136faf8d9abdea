import type { HostProps } from '../props.ts';
import { Panel } from '../ui/panel.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { useTick } from '../virtualbox/use-tick.ts';
import { EventList, REFRESH_MS } from './event-list.tsx';

export function HostEvents({ host }: HostProps) {
  const events = useRequest('GET /api/hosts/:host/events', { host: host.id }, useTick(REFRESH_MS));
  return (
    <Panel title="Changes of state">
      <Loaded answer={events}>{(all) => <EventList events={all} named />}</Loaded>
    </Panel>
  );
}
