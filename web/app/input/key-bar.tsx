import { Keyboard, KeyboardOff, X } from 'lucide-preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { KeyCode } from '../../console/index.ts';
import type { ConsoleProps } from '../props.ts';
import { IconButton } from '../ui/button.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useCan } from '../use-can.ts';
import { FUNCTION_KEYS, keyBarShown } from './keys.ts';
import './input.css';

type Keys = readonly (readonly [key: KeyCode, cap: string, name?: string])[];

const MODIFIERS: Keys = [
  ['ControlLeft', 'Ctrl'],
  ['AltLeft', 'Alt'],
  ['ShiftLeft', 'Shift'],
  ['MetaLeft', 'Win'],
  ['AltRight', 'AltGr'],
];

const KEYS: Keys = [
  ['Escape', 'Esc'],
  ['Tab', 'Tab'],
  ['ArrowLeft', '←', 'Left'],
  ['ArrowUp', '↑', 'Up'],
  ['ArrowDown', '↓', 'Down'],
  ['ArrowRight', '→', 'Right'],
  ['Delete', 'Del'],
  ['Home', 'Home'],
  ['End', 'End'],
  ['PageUp', 'PgUp'],
  ['PageDown', 'PgDn'],
  ['Insert', 'Ins'],
  ...FUNCTION_KEYS.map((key) => [key, key] as const),
];

/** The keys that a phone's keyboard lacks. A modifier holds for one key, or after a second tap for all. */
export function KeyBar({ console }: ConsoleProps) {
  const keyboard = useChanges(console.keyboard);
  const usable = useCan(console, 'control');
  const covered = useCoveredHeight();
  if (!keyBarShown(console).value || !usable) return null;

  const typing = keyboard.progress !== undefined;
  const close = () => {
    keyboard.releaseKeys();
    keyboard.onScreen = false;
    keyBarShown(console).value = false;
    console.focus();
  };

  return (
    <div
      class="key-bar"
      role="toolbar"
      aria-label="On-screen keys"
      style={{ marginBottom: covered }}
      // Taking the focus would close the phone's keyboard, and release the modifiers.
      onMouseDown={(event) => event.preventDefault()}
    >
      <div class="key-row modifiers">
        <IconButton
          icon={keyboard.onScreen ? KeyboardOff : Keyboard}
          label={keyboard.onScreen ? "Hide the device's keyboard" : "Show the device's keyboard"}
          onClick={() => {
            keyboard.onScreen = !keyboard.onScreen;
          }}
        />
        {MODIFIERS.map(([key, cap]) => (
          <button
            key={key}
            type="button"
            class="button secondary key"
            disabled={typing}
            aria-pressed={keyboard.sticky.has(key)}
            data-sticky={keyboard.sticky.get(key)}
            onClick={() => keyboard.toggleSticky(key)}
          >
            {cap}
          </button>
        ))}
        <IconButton icon={X} label="Close the on-screen keys" onClick={close} />
      </div>
      <div class="key-row others">
        {KEYS.map(([key, cap, name]) => (
          <button
            key={key}
            type="button"
            class="button secondary key"
            disabled={typing}
            aria-label={name}
            onClick={() => keyboard.sendKeys(key).catch(toastErrorOf('send keys'))}
          >
            {cap}
          </button>
        ))}
      </div>
    </div>
  );
}

/** How much of the page is under the phone's keyboard. Safari lays it over the page, where others make room. */
function useCoveredHeight(): number {
  const [covered, setCovered] = useState(0);
  useLayoutEffect(() => {
    const measure = () =>
      setCovered(Math.round(innerHeight - visualViewport!.height * visualViewport!.scale));
    visualViewport?.addEventListener('resize', measure);
    return () => visualViewport?.removeEventListener('resize', measure);
  }, []);
  return Math.max(0, covered);
}
