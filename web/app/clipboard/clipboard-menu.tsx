import { Clipboard } from 'lucide-preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import type { ClipboardPresence } from '../../console/index.ts';
import { preference } from '../preferences.ts';
import type { ConsoleProps } from '../props.ts';
import { Switch } from '../ui/fields.tsx';
import { Panel } from '../ui/popover.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useOffers } from '../use-can.ts';
import { FromGuest } from './from-guest.tsx';
import { PresenceAdvice } from './presence-advice.tsx';
import { ToGuest } from './to-guest.tsx';
import { useTyping } from './use-typing.tsx';
import './clipboard.css';

const pasteShortcut = preference('clipboard.paste-shortcut', true);
const copyShortcut = preference('clipboard.copy-shortcut', true);

export function ClipboardMenu(props: ConsoleProps) {
  const { console, machine } = props;
  const clipboard = useChanges(console.clipboard);
  // Kept here, since a click outside unmounts the panel's content.
  const [text, setText] = useState('');
  const typing = useTyping(props, () => setText(''));
  const [pastes, copies] = [pasteShortcut.get(machine.id), copyShortcut.get(machine.id)];
  useLayoutEffect(() => {
    clipboard.pasteShortcut = pastes;
    clipboard.copyShortcut = copies;
  }, [clipboard, pastes, copies]);

  const toGuest = useOffers({ console, machine }, 'clipboard-to-guest');
  const fromGuest = useOffers({ console, machine }, 'clipboard-from-guest');
  if (!toGuest && !fromGuest) return null;
  const indicator = clipboard.formats.length > 0 ? 'accent' : undefined;

  return (
    <>
      <Panel
        icon={Clipboard}
        label="Clipboard"
        indicator={indicator}
        disabled={console.state !== 'connected'}
      >
        <Contents {...props} text={text} onText={setText} onType={() => typing.type(text)} />
      </Panel>
      {typing.dialog}
    </>
  );
}

interface ContentsProps extends ConsoleProps {
  text: string;
  onText(text: string): void;
  onType(): void;
}

function Contents({ console, machine, text, onText, onType }: ContentsProps) {
  const clipboard = useChanges(console.clipboard);
  const [presence, setPresence] = useState<ClipboardPresence>('unknown');
  // It fails only where sending would, which then says why.
  const check = () => clipboard.check().then(setPresence, () => {});
  useEffect(() => void check(), [clipboard.confirmed]);
  const blocked = presence === 'absent' || presence === 'off';
  const sends = clipboard.available && !blocked;
  const fetches = clipboard.available && presence !== 'absent' && (!blocked || clipboard.formats.length > 0);

  return (
    <>
      {!clipboard.available && <p class="muted">This machine's server has no clipboard.</p>}
      {console.can('clipboard-to-guest') && (
        <section class="stack clipboard-part">
          <ToGuest
            clipboard={clipboard}
            shared={sends}
            text={text}
            onText={onText}
            onType={console.can('control') ? onType : undefined}
          >
            {blocked && <PresenceAdvice {...{ console, machine, presence }} onChanged={check} />}
          </ToGuest>
          {sends && (
            <Switch
              label="Ctrl+V sends this computer's copy"
              checked={pasteShortcut.get(machine.id)}
              onChange={(on) => pasteShortcut.set(on, machine.id)}
            />
          )}
        </section>
      )}
      {fetches && console.can('clipboard-from-guest') && (
        <section class="stack clipboard-part">
          <FromGuest clipboard={clipboard} machineName={machine.name} />
          <Switch
            label="Ctrl+C fetches the guest's copy"
            hint="VirtualBox holds back keys and mouse for 5 s after each fetch."
            checked={copyShortcut.get(machine.id)}
            onChange={(on) => copyShortcut.set(on, machine.id)}
          />
        </section>
      )}
    </>
  );
}
