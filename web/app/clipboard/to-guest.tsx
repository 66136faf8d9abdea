import { Image, Keyboard, Send } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Clipboard, ClipboardContents } from '../../console/index.ts';
import { Button } from '../ui/button.tsx';
import { TextArea } from '../ui/fields.tsx';
import { useClosePopover } from '../ui/popover.tsx';
import { Callout } from '../ui/status.tsx';
import { toast } from '../ui/toast.tsx';
import { useAction } from './use-action.ts';

interface Props {
  clipboard: Clipboard;
  /** False where it is known that nothing sent would arrive. The children say why. */
  shared: boolean;
  text: string;
  onText(text: string): void;
  /** Absent for someone who may not type. */
  onType: (() => void) | undefined;
  children: ComponentChildren;
}

/** Needs nothing of the browser but a text field, so it works on a phone and on plain HTTP. */
export function ToGuest({ clipboard, shared, text, onText, onType, children }: Props) {
  const { busy, error, run } = useAction<'text' | 'image'>();
  const [sent, setSent] = useState(false);
  const picker = useRef<HTMLInputElement>(null);
  const closePanel = useClosePopover();

  const send = (contents: ClipboardContents) => {
    const kind = contents.image ? 'image' : 'text';
    run(kind, async () => {
      setSent(false);
      await clipboard.write(contents);
      if (!clipboard.confirmed) return setSent(true);
      toast({ level: 'info', message: `The ${kind} is on the guest's clipboard.` });
      if (kind === 'text') onText('');
      closePanel();
    });
  };
  const takePastedImage = ({ clipboardData }: ClipboardEvent) => {
    const image = [...(clipboardData?.files ?? [])].find(({ type }) => type.startsWith('image/'));
    if (shared && image && !clipboardData?.getData('text/plain')) send({ image });
  };
  const takeChosenImage = () => {
    const image = picker.current!.files?.[0];
    picker.current!.value = '';
    if (image) send({ image });
  };
  const type = () => {
    closePanel();
    onType?.();
  };
  const doubtful = sent && !clipboard.confirmed;

  return (
    <>
      <TextArea
        label="To the guest"
        placeholder="Type or paste here"
        rows={3}
        spellcheck={false}
        autocomplete="off"
        value={text}
        onChange={onText}
        onPaste={takePastedImage}
      />
      {!error && children}
      {doubtful && (
        <Callout
          tone="warning"
          alert
          message="It was sent, but the guest has not shown that it has a shared clipboard."
          nextStep="Try pasting there. That needs the Guest Additions, and the VM's shared clipboard on."
        />
      )}
      {error && <Callout tone="danger" message={error} />}
      <div class="clipboard-actions">
        <Button
          variant={shared ? 'primary' : 'secondary'}
          icon={Send}
          disabled={!text || !clipboard.available}
          busy={busy === 'text'}
          onClick={() => send({ text })}
        >
          Send text
        </Button>
        {shared && (
          <Button icon={Image} busy={busy === 'image'} onClick={() => picker.current!.click()}>
            Send an image
          </Button>
        )}
        {onType && (!shared || doubtful || error) && (
          <Button variant={shared ? 'secondary' : 'primary'} icon={Keyboard} disabled={!text} onClick={type}>
            Type it instead
          </Button>
        )}
        <input ref={picker} type="file" accept="image/*" hidden onChange={takeChosenImage} />
      </div>
    </>
  );
}
