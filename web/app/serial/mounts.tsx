/** The parts that `features.ts` mounts. The terminal's code is fetched only when it is opened. */
import { onDemand } from '../on-demand.tsx';
import type { ConsoleProps, MachineProps } from '../props.ts';
import { hasOnlySerial, mayHaveSerial, placeOf } from './place.ts';

export const serialParts = {
  menu: onDemand<ConsoleProps>(
    async () => (await import('./openers.tsx')).SerialMenu,
    ({ machine }) => mayHaveSerial(machine) && !hasOnlySerial(machine),
  ),
  remedy: onDemand<MachineProps>(
    async () => (await import('./openers.tsx')).SerialRemedy,
    ({ machine }) => mayHaveSerial(machine) && placeOf(machine) === 'hidden',
  ),
  pane: onDemand<ConsoleProps>(
    async () => (await import('./serial-pane.tsx')).SerialPane,
    ({ machine }) => placeOf(machine) !== 'hidden',
  ),
};
