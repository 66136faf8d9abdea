import { Keyboard, Smartphone, TextCursorInput } from 'lucide-preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { KeyCode } from '../../console/index.ts';
import { preference } from '../preferences.ts';
import type { ConsoleProps } from '../props.ts';
import { Menu, MenuCheckbox, MenuGroup, MenuItem, MenuSeparator } from '../ui/menu.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { useCan } from '../use-can.ts';
import { FUNCTION_KEYS, isApple, keyBarShown } from './keys.ts';
import { guestLayout, LayoutDialog, useLayouts } from './layouts.tsx';
import { SysRqDialog } from './sysrq-dialog.tsx';
import { type Draft, TypeTextDialog } from './type-text-dialog.tsx';
import './input.css';

const commandAsControl = preference('commandAsControl', true);

/** What the local system or the browser would keep for itself. */
const RESERVED: Readonly<Record<string, KeyCode[]>> = {
  'Ctrl+Alt+Del': ['ControlLeft', 'AltLeft', 'Delete'],
  'Ctrl+Alt+Backspace': ['ControlLeft', 'AltLeft', 'Backspace'],
  'Alt+Tab': ['AltLeft', 'Tab'],
  'Alt+F4': ['AltLeft', 'F4'],
  'Windows key': ['MetaLeft'],
  'Print Screen': ['PrintScreen'],
};

export function KeyboardMenu({ console, machine }: ConsoleProps) {
  const { keyboard } = console;
  const usable = useCan(console, 'control');
  const [dialog, setDialog] = useState<'text' | 'layout' | 'sysrq'>();
  const unfinished = useRef<Draft>(undefined);
  const layout = guestLayout.get(machine.id);
  const asControl = commandAsControl.get();

  useLayoutEffect(() => {
    keyboard.layout = layout;
    keyboard.commandAsControl = asControl;
  }, [keyboard, layout, asControl]);

  const send = (...keys: KeyCode[]) => keyboard.sendKeys(...keys).catch(toastErrorOf('send keys'));
  const dialogProps = { console, machine, onClose: () => setDialog(undefined) };

  return (
    <>
      <Menu icon={Keyboard} label="Keyboard" disabled={!usable}>
        <MenuCheckbox
          icon={Smartphone}
          checked={keyBarShown(console).value}
          onChange={(shown) => {
            keyBarShown(console).value = shown;
            keyboard.onScreen = shown && matchMedia('(pointer: coarse)').matches;
          }}
        >
          On-screen keys
        </MenuCheckbox>
        <MenuItem icon={TextCursorInput} onSelect={() => setDialog('text')}>
          Type text…
        </MenuItem>
        <LayoutItem console={console} machine={machine} onSelect={() => setDialog('layout')} />
        {isApple && (
          <MenuCheckbox checked={asControl} onChange={commandAsControl.set}>
            Left ⌘ is Ctrl
          </MenuCheckbox>
        )}
        <MenuSeparator />
        <MenuGroup label="Send">
          {Object.entries(RESERVED).map(([name, keys]) => (
            <MenuItem key={name} onSelect={() => send(...keys)}>
              {name}
            </MenuItem>
          ))}
          <MenuItem onSelect={() => setDialog('sysrq')}>SysRq…</MenuItem>
        </MenuGroup>
        <MenuGroup label="Send Ctrl+Alt and">
          <div class="menu-keys">
            {FUNCTION_KEYS.map((key) => (
              <MenuItem key={key} onSelect={() => send('ControlLeft', 'AltLeft', key)}>
                <span class="visually-hidden">Ctrl+Alt+</span>
                {key}
              </MenuItem>
            ))}
          </div>
        </MenuGroup>
      </Menu>
      {dialog === 'text' && <TypeTextDialog {...dialogProps} unfinished={unfinished} />}
      {dialog === 'layout' && <LayoutDialog {...dialogProps} />}
      {dialog === 'sysrq' && <SysRqDialog {...dialogProps} />}
    </>
  );
}

function LayoutItem({ console, machine, onSelect }: ConsoleProps & { onSelect(): void }) {
  const layout = useLayouts(console).find(({ id }) => id === guestLayout.get(machine.id));
  return (
    <MenuItem hint={layout?.name} onSelect={onSelect}>
      Guest's layout…
    </MenuItem>
  );
}
