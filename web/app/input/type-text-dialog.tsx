import { useLayoutEffect, useState } from 'preact/hooks';
import { inputWhilePaused } from '../../../protocol/failures/element.ts';
import { isPaused } from '../../../protocol/virtualbox/states.ts';
import { preference } from '../preferences.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Switch, TextArea, TextField, VERBATIM } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useCan } from '../use-can.ts';
import { type KeyboardDialogProps, LayoutSelect } from './layouts.tsx';

const typeSlowly = preference('typeSlowly', false);

const UNASSISTED = { ...VERBATIM, autocomplete: 'off' } as const;

export interface Draft {
  readonly text: string;
  readonly hidden: boolean;
  readonly enter: boolean;
}

interface TypeTextProps extends KeyboardDialogProps {
  /** A text whose typing was stopped. The dialog offers it once more. */
  unfinished: { current: Draft | undefined };
  /** The whole text has been typed. */
  onTyped?(): void;
}

/** The text is only in memory, and is gone once it is typed or cancelled. */
export function TypeTextDialog({ console, machine, unfinished, onTyped, onClose }: TypeTextProps) {
  const keyboard = useChanges(console.keyboard);
  const usable = useCan(console, 'control');
  const [text, setText] = useState(unfinished.current?.text ?? '');
  const [hidden, setHidden] = useState(unfinished.current?.hidden ?? false);
  const [enter, setEnter] = useState(unfinished.current?.enter ?? false);
  const [problem, setProblem] = useState<string>();
  const whole = enter ? `${text}\n` : text;
  const slow = typeSlowly.get(machine.id);
  const paused = isPaused(machine.state);

  useLayoutEffect(() => {
    unfinished.current = undefined;
  }, [unfinished]);
  useLayoutEffect(() => {
    let current = true;
    const show = (found: string | undefined) => current && setProblem(found);
    keyboard.problemWith(whole).then(show, ({ message }) => show(message));
    return () => {
      current = false;
    };
  }, [keyboard, keyboard.layout, whole]);

  async function type() {
    if (await keyboard.problemWith(whole)) return;
    onClose();
    if (await keyboard.sendText(whole, { slow })) onTyped?.();
    else unfinished.current = { text, hidden, enter };
  }

  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button type="submit" variant="primary" disabled={!whole || !usable || paused || problem !== undefined}>
        Type
      </Button>
    </>
  );
  const field = {
    label: 'Text',
    hint: 'It is typed key by key, so it works without the Guest Additions, even at a logon prompt.',
    value: text,
    onChange: setText,
    ...UNASSISTED,
  };
  return (
    <Dialog title="Type text" onClose={onClose} onSubmit={type} actions={actions}>
      {hidden ? <TextField type="password" {...field} /> : <TextArea {...field} />}
      {problem && <Callout tone="danger" message={problem} />}
      {paused && (
        <Callout tone="warning" message={inputWhilePaused.message} nextStep={inputWhilePaused.nextStep} />
      )}
      <LayoutSelect console={console} machine={machine} />
      {/* A password field has one line, and would drop the line ends. */}
      <Switch label="Hide the text" checked={hidden} disabled={text.includes('\n')} onChange={setHidden} />
      <Switch label="Press Enter at the end" checked={enter} onChange={setEnter} />
      <Switch
        label="Type slowly"
        hint="For a guest that loses characters"
        checked={slow}
        onChange={(on) => typeSlowly.set(on, machine.id)}
      />
    </Dialog>
  );
}
