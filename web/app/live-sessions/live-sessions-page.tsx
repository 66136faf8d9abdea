import { Radio } from 'lucide-preact';
import type { LiveSession } from '../../../protocol/api/live-sessions.ts';
import { ifConfirmed } from '../accounts/parts.tsx';
import { Table } from '../accounts/table.tsx';
import { request } from '../request.ts';
import { consoleHref } from '../routes.ts';
import { formatExpiry, formatMoment } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Callout } from '../ui/status.tsx';
import { toastError } from '../ui/toast.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { useTick } from '../virtualbox/use-tick.ts';

const REFRESH_MS = 3000;

const ACTIVITIES = { controls: 'In control', watches: 'Watching', tile: 'On a wall of screens' };

function describe({ activity, monitors, serialPorts }: LiveSession): string {
  const others = monitors.some((monitor) => monitor !== 1);
  return [
    activity && ACTIVITIES[activity],
    others && `${monitors.length > 1 ? 'Monitors' : 'Monitor'} ${monitors.join(', ')}`,
    ...serialPorts.map((port) => `Serial port COM${port}`),
  ]
    .filter(Boolean)
    .join(' · ');
}

const COLUMNS = {
  Person: ({ person, you, address }: LiveSession) => (
    <>
      <bdi>{person}</bdi> {you && <span class="muted">(you)</span>}
      {address && <p class="muted small">from {address}</p>}
    </>
  ),
  Machine: (session: LiveSession) => (
    <>
      <bdi>{session.machine.name}</bdi>
      <p class="muted small">{describe(session)}</p>
    </>
  ),
  Since: ({ since, gateway }: LiveSession) => (
    <>
      <time dateTime={since} title={formatMoment(since)}>
        {formatExpiry(since)}
      </time>
      {gateway && <p class="muted small">at the gateway {gateway}</p>}
    </>
  ),
};

export function LiveSessionsPage() {
  const answer = useRequest('GET /api/live-sessions', {}, useTick(REFRESH_MS));
  const columns = {
    ...COLUMNS,
    Actions: (session: LiveSession) => <Actions session={session} onChange={answer.retry} />,
  };
  return (
    <Loaded answer={answer}>
      {({ sessions, unanswered }) => (
        <div class="stack">
          {unanswered.length > 0 && (
            <Callout
              tone="warning"
              message={`Sessions may be missing: no answer came from ${unanswered.join(', ')}.`}
              nextStep="This page keeps asking."
            />
          )}
          {sessions.length > 0 && <Table rows={sessions} columns={columns} />}
          {sessions.length + unanswered.length === 0 && (
            <EmptyState
              icon={Radio}
              title="Nobody is at a console"
              message="Whoever opens one appears here."
            />
          )}
        </div>
      )}
    </Loaded>
  );
}

function Actions({ session, onChange }: { session: LiveSession; onChange(): void }) {
  const { id, person, machine, activity } = session;
  const whose = `${person} at ${machine.name}`;
  async function join() {
    const place = await request('POST /api/live-sessions/:session/join', { session: id });
    location.assign(consoleHref(place.machine, place.monitor));
  }
  const end = () =>
    ifConfirmed(
      {
        title: `End the session of ${person} at “${machine.name}”?`,
        message:
          'Their console closes at once, and tells them that you ended it. They can open it again for as long as they have access.',
        action: 'End session',
      },
      () => request('DELETE /api/live-sessions/:session', { session: id }).finally(onChange),
    );
  return (
    <div class="row">
      {activity && (
        <Button aria-label={`Join ${whose}`} onClick={() => join().catch(toastError)}>
          Join
        </Button>
      )}
      <Button aria-label={`End the session of ${whose}`} onClick={end}>
        End
      </Button>
    </div>
  );
}
