import { Clipboard } from 'lucide-preact';
import { useLayoutEffect } from 'preact/hooks';
import { preference } from '../preferences.ts';
import type { SliceProps } from '../slice.ts';
import { Switch } from '../ui/fields.tsx';
import { Panel } from '../ui/popover.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useCan } from '../use-can.ts';
import { FromGuest } from './from-guest.tsx';
import { ToGuest } from './to-guest.tsx';
import './clipboard.css';

const pasteShortcut = preference('clipboard.paste-shortcut', true);
const copyShortcut = preference('clipboard.copy-shortcut', true);

export function ClipboardMenu({ console, machine }: SliceProps) {
  const clipboard = useChanges(console.clipboard);
  const [pastes, copies] = [pasteShortcut.get(machine.id), copyShortcut.get(machine.id)];
  useLayoutEffect(() => {
    clipboard.pasteShortcut = pastes;
    clipboard.copyShortcut = copies;
  }, [clipboard, pastes, copies]);

  const [toGuest, fromGuest] = [
    useCan(console, 'clipboard-to-guest'),
    useCan(console, 'clipboard-from-guest'),
  ];
  if (console.state === 'connected' && !toGuest && !fromGuest) return null;
  const indicator = clipboard.formats.length > 0 ? 'accent' : undefined;

  return (
    <Panel icon={Clipboard} label="Clipboard" indicator={indicator} disabled={console.state !== 'connected'}>
      {!clipboard.available && (
        <p class="muted">This machine's server has no clipboard. The Keyboard menu can type text instead.</p>
      )}
      {clipboard.available && toGuest && (
        <section class="stack clipboard-part">
          <ToGuest clipboard={clipboard} />
          <Switch
            label="Ctrl+V sends this computer's copy"
            checked={pastes}
            onChange={(on) => pasteShortcut.set(on, machine.id)}
          />
        </section>
      )}
      {clipboard.available && fromGuest && (
        <section class="stack clipboard-part">
          <FromGuest clipboard={clipboard} machineName={machine.name} />
          <Switch
            label="Ctrl+C fetches the guest's copy"
            checked={copies}
            onChange={(on) => copyShortcut.set(on, machine.id)}
          />
        </section>
      )}
    </Panel>
  );
}
