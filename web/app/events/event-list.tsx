import type { VmEvent } from '../../../protocol/api/events.ts';
import { labelOf, weightOf } from '../../../protocol/virtualbox/events.ts';
import { detailsHref } from '../routes.ts';
import { formatMoment } from '../times.ts';
import { Status } from '../ui/status.tsx';
import './events.css';

/** A change shows in the list of machines before it is explained and stored. */
export const REFRESH_MS = 3000;

const TONES = { routine: 'neutral', incident: 'danger', recovery: 'success' } as const;

/** `named` is for a list that is of more than one VM. */
export function EventList({ events, named }: { events: readonly VmEvent[]; named?: boolean }) {
  if (events.length === 0) return <p class="muted">Nothing has changed since the gateway began to watch.</p>;
  return (
    <ol class="events">
      {events.map(({ id, at, late, kind, machine, by, detail }) => (
        <li key={id}>
          <time class="muted small" dateTime={at}>
            {late && 'Before '}
            {formatMoment(at)}
          </time>
          <div>
            <div class="row">
              <Status tone={TONES[weightOf(kind)]}>{labelOf(kind)}</Status>
              {named && machine && <a href={detailsHref(machine.id, 'events')}>{machine.name}</a>}
              {by && <span class="muted">by {by}</span>}
            </div>
            {detail && <p class="muted small">{detail}</p>}
          </div>
        </li>
      ))}
    </ol>
  );
}
