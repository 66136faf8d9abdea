import { X } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { IconButton } from './button.tsx';
import './dialog.css';

interface DialogProps {
  title: string;
  wide?: boolean;
  /** Escape, or the close button. */
  onClose(): void;
  /** Makes it a form: Enter, or a button with `type="submit"`. */
  onSubmit?(): void;
  /** The buttons at its foot, the main one last. */
  actions?: ComponentChildren;
  children: ComponentChildren;
}

/** A modal dialog, open for as long as it is mounted. The focus starts at its first control, or at `autofocus`. */
export function Dialog({ title, wide, onClose, onSubmit, actions, children }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();

  useLayoutEffect(() => {
    const element = dialog.current!;
    element.showModal();
    // Closing it, rather than only removing it, makes the browser put the focus back.
    return () => element.close();
  }, []);

  const submit = (event: Event) => {
    event.preventDefault();
    onSubmit?.();
  };
  const Frame = onSubmit ? 'form' : 'div';

  return (
    <dialog ref={dialog} class={wide ? 'dialog wide' : 'dialog'} aria-labelledby={titleId} onClose={onClose}>
      <Frame class="dialog-frame" onSubmit={submit}>
        <h2 id={titleId}>{title}</h2>
        <div class="dialog-body stack">{children}</div>
        {actions && <div class="dialog-actions">{actions}</div>}
        <IconButton icon={X} label="Close" onClick={onClose} />
      </Frame>
    </dialog>
  );
}
