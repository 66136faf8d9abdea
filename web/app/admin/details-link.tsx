import { Settings } from 'lucide-preact';
import { detailsHref, route } from '../routes.ts';
import type { MachineProps } from '../slice.ts';

/** A fixed target has no menu of actions to lead there. */
export const DetailsLink = ({ machine: { id, name } }: MachineProps) =>
  route.value.path[2] !== 'details' && (
    <a class="button ghost square" href={detailsHref(id)} aria-label={`Settings of ${name}`} title="Settings">
      <Settings />
    </a>
  );
