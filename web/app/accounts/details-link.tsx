import { Settings } from 'lucide-preact';
import type { MachineProps } from '../props.ts';
import { detailsHref, route } from '../routes.ts';
import { may } from '../session.ts';

/** A fixed target has no menu of actions to lead there. */
export const DetailsLink = ({ machine }: MachineProps) =>
  machine.kind === 'target' &&
  may(machine, 'administer') &&
  route.value.path[2] !== 'details' && (
    <a
      class="button ghost square"
      href={detailsHref(machine.id)}
      aria-label={`Settings of ${machine.name}`}
      title="Settings"
    >
      <Settings />
    </a>
  );
