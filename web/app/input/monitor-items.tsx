import { AppWindow, SquareArrowOutUpRight } from 'lucide-preact';
import { MAX_MONITORS } from '../../../protocol/relay/session-messages.ts';
import type { ConsoleProps } from '../props.ts';
import { consoleHref } from '../routes.ts';
import { MenuGroup, MenuItem } from '../ui/menu.tsx';
import { toast } from '../ui/toast.tsx';

const WINDOW_FEATURES = 'popup,width=1100,height=860';

/** Opens the guest's other monitors. A fixed target does not say how many it has, so the next is offered. */
export function MonitorItems({ console, machine }: ConsoleProps) {
  const shown = Number(console.getAttribute('monitor') ?? 1);
  const count = machine.vnc ? 1 : Math.min(machine.monitors ?? shown + 1, MAX_MONITORS);
  const others = Array.from({ length: count }, (_, index) => index + 1).filter((each) => each !== shown);

  function open(monitor: number, features?: string) {
    if (window.open(consoleHref(machine.id, monitor), '_blank', features)) return;
    toast({
      level: 'error',
      message: `The browser did not open monitor ${monitor}.`,
      nextStep: 'Allow pop-ups for this page, and try again.',
    });
  }

  return (
    <>
      {others.map((monitor) => (
        <MenuGroup
          key={monitor}
          label={`Monitor ${monitor}${machine.monitors || monitor < shown ? '' : ', if the guest has one'}`}
        >
          <MenuItem icon={SquareArrowOutUpRight} onSelect={() => open(monitor)}>
            Open <span class="visually-hidden">monitor {monitor}</span> in a tab
          </MenuItem>
          <MenuItem icon={AppWindow} onSelect={() => open(monitor, WINDOW_FEATURES)}>
            Open <span class="visually-hidden">monitor {monitor}</span> in a window
          </MenuItem>
        </MenuGroup>
      ))}
    </>
  );
}
