import { useLayoutEffect, useState } from 'preact/hooks';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Switch, TextArea, TextField, VERBATIM } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { toast } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useCan } from '../use-can.ts';
import { type KeyboardDialogProps, LayoutSelect } from './layouts.tsx';

const UNASSISTED = { ...VERBATIM, autocomplete: 'off' } as const;

/** The text lives here only, and is gone once the dialog closes. */
export function TypeTextDialog({ console, machine, onClose }: KeyboardDialogProps) {
  const keyboard = useChanges(console.keyboard);
  const usable = useCan(console, 'control');
  const [text, setText] = useState('');
  const [hidden, setHidden] = useState(false);
  const [enter, setEnter] = useState(false);
  const [problem, setProblem] = useState<string>();
  const whole = enter ? `${text}\n` : text;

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
    if (await keyboard.sendText(whole)) return;
    toast({ level: 'info', message: 'Typing was stopped before the end of the text.' });
  }

  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button type="submit" variant="primary" disabled={!whole || !usable || problem !== undefined}>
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
      <LayoutSelect console={console} machine={machine} />
      {/* A password field has one line, and would drop the line ends. */}
      <Switch label="Hide the text" checked={hidden} disabled={text.includes('\n')} onChange={setHidden} />
      <Switch label="Press Enter at the end" checked={enter} onChange={setEnter} />
    </Dialog>
  );
}
