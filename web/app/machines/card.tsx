import { FlaskConical, Monitor, MonitorOff, SquareTerminal } from 'lucide-preact';
import { useMemo } from 'preact/hooks';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import type { MachineProps } from '../props.ts';
import { consoleHref } from '../routes.ts';
import { hasOnlySerial } from '../serial/place.ts';
import { Slot } from '../slots.tsx';
import { MachineState } from './machine-state.tsx';
import { SelectBox } from './selection.tsx';

/** Drawn again only when its own machine has changed, however long the list. */
export const Card = ({ machine }: MachineProps) => useMemo(() => <CardView machine={machine} />, [machine]);

function iconOf(machine: MachineProps['machine']) {
  if (machine.kind === 'demo') return FlaskConical;
  if (hasOnlySerial(machine)) return SquareTerminal;
  return machine.console.available ? Monitor : MonitorOff;
}

function CardView({ machine }: MachineProps) {
  const { available, reason } = machine.console;
  const href = consoleHref(machine.id);
  const Icon = iconOf(machine);
  return (
    <li class="card">
      {/* biome-ignore lint/a11y/useAnchorContent: it repeats the name's link, for a pointer only. */}
      <a class={available ? 'card-picture available' : 'card-picture'} href={href} tabIndex={-1} aria-hidden>
        <Icon />
        <Slot name="cardPicture" machine={machine} />
      </a>
      <div class="card-body">
        <div class="card-heading">
          <a class="card-name truncate" href={href} title={machine.name}>
            {machine.name}
          </a>
          <div class="card-actions">
            <Slot name="cardActions" machine={machine} />
          </div>
          <div class="card-state">
            <MachineState machine={machine} />
          </div>
        </div>
        {/* That a stopped machine has no console goes without saying. */}
        {!available && isLive(machine.state) && <p class="muted small">{reason}</p>}
        <Slot name="cardContent" machine={machine} />
      </div>
      <SelectBox machines={[machine]} name={machine.name} />
    </li>
  );
}
