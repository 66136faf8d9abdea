import { useRef, useState } from 'preact/hooks';
import { type Draft, TypeTextDialog } from '../input/type-text-dialog.tsx';
import type { ConsoleProps } from '../props.ts';

/** `type` opens Type text with a text filled in, as the returned `dialog`. */
export function useTyping(props: ConsoleProps, onTyped = () => {}) {
  const draft = useRef<Draft>(undefined);
  const [open, setOpen] = useState(false);
  return {
    dialog: open && (
      <TypeTextDialog {...props} unfinished={draft} onTyped={onTyped} onClose={() => setOpen(false)} />
    ),
    type(text: string) {
      draft.current = { text, hidden: false, enter: false };
      setOpen(true);
    },
  };
}
