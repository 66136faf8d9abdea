import { ScanText, SquareDashedText } from 'lucide-preact';
import { onDemand } from '../on-demand.tsx';
import type { ConsoleProps } from '../props.ts';
import { Button } from '../ui/button.tsx';
import { Menu, MenuCheckbox, MenuItem } from '../ui/menu.tsx';
import { ScreenNotice, ScreenNotices } from '../ui/screen-notice.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { textShown } from './state.ts';

export function ScreenTextMenu({ console }: ConsoleProps) {
  const { screenText, state } = useChanges(console, 'statechange');
  const shown = textShown(console);
  if (state === 'connected' && !screenText.available) return null;
  return (
    <Menu icon={ScanText} label="Screen text" caption="never" disabled={state !== 'connected'}>
      <MenuItem
        icon={SquareDashedText}
        description="From a text mode or a Linux console"
        onSelect={() => {
          screenText.selecting = true;
        }}
      >
        Select and copy
      </MenuItem>
      <MenuCheckbox
        description="Also for a screen reader"
        checked={shown.value}
        onChange={(on) => {
          shown.value = on;
        }}
      >
        Show as text
      </MenuCheckbox>
    </Menu>
  );
}

export function SelectionHint({ console }: ConsoleProps) {
  const screenText = useChanges(console.screenText);
  const cancel = () => {
    screenText.selecting = false;
  };
  return screenText.selecting ? (
    <ScreenNotices>
      <ScreenNotice icon={SquareDashedText} message="Drag over the text to copy.">
        <Button onClick={cancel}>Cancel</Button>
      </ScreenNotice>
    </ScreenNotices>
  ) : null;
}

export const ScreenTextPane = onDemand<ConsoleProps>(
  async () => (await import('./pane.tsx')).TextPane,
  ({ console }) => textShown(console).value,
);
