import { Expand, Info, Settings2 } from 'lucide-preact';
import { preference } from '../preferences.ts';
import type { ConsoleProps } from '../props.ts';
import { detailsHref } from '../routes.ts';
import { ThemeChoice } from '../shell/theme.tsx';
import { Menu, MenuCheckbox, MenuItem, MenuNote, MenuSeparator } from '../ui/menu.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';

export const alwaysExact = preference('picture.always-exact', false);
export const showStatistics = preference('picture.statistics', false);

const SECURITY = {
  tls: 'The gateway reaches this machine over TLS.',
  standard: 'The gateway reaches this machine with Standard RDP Security, which is weak.',
  none: 'The gateway reaches this machine without encryption.',
};

export function OptionsMenu({ console, machine }: ConsoleProps) {
  const { security } = useChanges(console, 'statechange');
  return (
    <Menu icon={Settings2} label="Options">
      <MenuCheckbox
        description="Lossless even in motion. Uses more data."
        checked={alwaysExact.get(machine.id)}
        onChange={(on) => alwaysExact.set(on, machine.id)}
      >
        Always exact
      </MenuCheckbox>
      <MenuCheckbox checked={showStatistics.get()} onChange={showStatistics.set}>
        Show statistics
      </MenuCheckbox>
      <MenuSeparator />
      {document.fullscreenEnabled && (
        <MenuItem
          icon={Expand}
          description="To leave, hold Esc or swipe back."
          onSelect={() =>
            console.view.enterFullScreen(console.closest('.workspace')!).catch(toastErrorOf('full screen'))
          }
        >
          Full screen without the toolbar
        </MenuItem>
      )}
      {machine.kind === 'virtualbox' && (
        <MenuItem icon={Info} onSelect={() => location.assign(detailsHref(machine.id))}>
          Machine details
        </MenuItem>
      )}
      <MenuSeparator />
      <ThemeChoice />
      <MenuSeparator />
      {security && <MenuNote>{SECURITY[security]}</MenuNote>}
    </Menu>
  );
}
