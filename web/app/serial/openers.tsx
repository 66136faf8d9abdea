import { SquareTerminal } from 'lucide-preact';
import type { MachineProps } from '../props.ts';
import { Button } from '../ui/button.tsx';
import { Menu, MenuChoice } from '../ui/menu.tsx';
import { placeOf, setPlace } from './place.ts';

export function SerialMenu({ machine }: MachineProps) {
  const place = placeOf(machine);
  return (
    <Menu icon={SquareTerminal} label="Serial" indicator={place === 'hidden' ? undefined : 'accent'}>
      <MenuChoice
        label="Serial console"
        value={place}
        options={[
          { value: 'hidden', label: 'Closed' },
          { value: 'beside', label: 'Beside the display' },
          { value: 'instead', label: 'Instead of the display' },
        ]}
        onChange={(chosen) => setPlace(machine, chosen)}
      />
    </Menu>
  );
}

/** Beside, so that the reason why there is no display, and its cure, stay in sight. */
export const SerialRemedy = ({ machine }: MachineProps) => (
  <Button icon={SquareTerminal} onClick={() => setPlace(machine, 'beside')}>
    Serial console
  </Button>
);
