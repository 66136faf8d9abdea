import { Image, Send } from 'lucide-preact';
import { useRef, useState } from 'preact/hooks';
import type { Clipboard, ClipboardContents } from '../../console/index.ts';
import { Button } from '../ui/button.tsx';
import { TextArea } from '../ui/fields.tsx';
import { useClosePopover } from '../ui/popover.tsx';
import { Callout } from '../ui/status.tsx';
import { toast } from '../ui/toast.tsx';
import { useAction } from './use-action.ts';

/** Needs nothing of the browser but a text field, so it works on a phone and on plain HTTP. */
export function ToGuest({ clipboard }: { clipboard: Clipboard }) {
  const [text, setText] = useState('');
  const { busy, error, run } = useAction<'text' | 'image'>();
  const picker = useRef<HTMLInputElement>(null);
  const closePanel = useClosePopover();

  const send = (contents: ClipboardContents) => {
    const kind = contents.image ? 'image' : 'text';
    run(kind, async () => {
      await clipboard.write(contents);
      toast({ level: 'info', message: `The ${kind} is on the guest's clipboard.` });
      closePanel();
    });
  };
  const takePastedImage = ({ clipboardData }: ClipboardEvent) => {
    const image = [...(clipboardData?.files ?? [])].find(({ type }) => type.startsWith('image/'));
    if (image && !clipboardData?.getData('text/plain')) send({ image });
  };
  const takeChosenImage = () => {
    const image = picker.current!.files?.[0];
    picker.current!.value = '';
    if (image) send({ image });
  };

  return (
    <>
      <TextArea
        label="To the guest"
        placeholder="Type or paste here"
        rows={3}
        spellcheck={false}
        autocomplete="off"
        value={text}
        onChange={setText}
        onPaste={takePastedImage}
      />
      {error && <Callout tone="danger" message={error} />}
      <div class="row">
        <Button
          variant="primary"
          icon={Send}
          disabled={!text}
          busy={busy === 'text'}
          onClick={() => send({ text })}
        >
          Send text
        </Button>
        <Button icon={Image} busy={busy === 'image'} onClick={() => picker.current!.click()}>
          Send an image
        </Button>
        <input ref={picker} type="file" accept="image/*" hidden onChange={takeChosenImage} />
      </div>
    </>
  );
}
