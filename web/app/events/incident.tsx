import { TriangleAlert } from 'lucide-preact';
import { labelOf } from '../../../protocol/virtualbox/events.ts';
import { detailsHref, route } from '../routes.ts';
import { may } from '../session.ts';
import { formatExpiry } from '../times.ts';
import { Callout } from '../ui/status.tsx';
import type { VmProps } from '../virtualbox/vm-props.ts';

const when = ({ at, late }: NonNullable<VmProps['vm']['incident']>) =>
  `${late ? 'before ' : ''}${formatExpiry(at)}`;

export const CardIncident = ({ vm: { id, incident } }: VmProps) =>
  incident && (
    <a class="vm-warning small" href={detailsHref(id, 'events')}>
      <TriangleAlert />
      {labelOf(incident.kind)}, {when(incident)}
    </a>
  );

export const IncidentNotice = ({ vm }: VmProps) =>
  vm.incident && (
    <Callout
      tone="warning"
      message={`${labelOf(vm.incident.kind)}, ${when(vm.incident)}.`}
      nextStep={vm.incident.detail}
    >
      {may(vm, 'administer') && route.value.path[3] !== 'log' && (
        <a class="button secondary" href={detailsHref(vm.id, 'log')}>
          Read the log
        </a>
      )}
    </Callout>
  );
