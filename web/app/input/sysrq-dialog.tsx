import { useState } from 'preact/hooks';
import type { KeyCode } from '../../console/index.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Select } from '../ui/fields.tsx';
import { toastError } from '../ui/toast.tsx';
import type { KeyboardDialogProps } from './layouts.tsx';

/** Linux reads these by their place on a US keyboard, whatever the layout. */
const COMMANDS = {
  H: 'Show help',
  R: 'Take the keyboard from the display server',
  E: 'Ask all processes to end',
  I: 'Kill all processes',
  S: 'Write cached data to disk',
  U: 'Remount file systems read-only',
  B: 'Reboot at once',
  O: 'Power off at once',
  F: 'Kill a process to free memory',
  K: 'Kill all processes on this console',
  M: 'Show memory use',
  T: 'Show all tasks',
  W: 'Show blocked tasks',
} as const;

type Letter = keyof typeof COMMANDS;

/** It stays open, as these are often sent in a row: R, E, I, S, U, B. */
export function SysRqDialog({ console, onClose }: KeyboardDialogProps) {
  const [letter, setLetter] = useState<Letter>('H');
  const [sent, setSent] = useState<Letter[]>([]);

  async function send() {
    const keys: KeyCode[] = ['AltLeft', 'SysRq', `Key${letter}`];
    if (await console.keyboard.sendKeys(...keys)) setSent([...sent, letter]);
    else toastError(new Error('The keys were not sent. Connect, and send them again.'));
  }

  const actions = (
    <>
      <span class="row grow muted" role="status">
        {sent.length > 0 && `Sent ${sent.join(', ')}`}
      </span>
      <Button type="submit" variant="primary">
        Send Alt+SysRq+{letter}
      </Button>
    </>
  );
  return (
    <Dialog title="SysRq" onClose={onClose} onSubmit={send} actions={actions}>
      <Select<Letter>
        label="Command"
        hint="A Linux kernel obeys these even when all else hangs, as far as kernel.sysrq allows. Killing and rebooting lose unsaved work."
        options={Object.entries(COMMANDS).map(([key, text]) => ({
          value: key as Letter,
          label: `${key}: ${text}`,
        }))}
        value={letter}
        onChange={setLetter}
      />
    </Dialog>
  );
}
