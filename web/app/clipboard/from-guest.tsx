import { Copy, Download, Eye } from 'lucide-preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Clipboard, ClipboardContents, ClipboardFormat } from '../../console/index.ts';
import { Button } from '../ui/button.tsx';
import { download } from '../ui/download.ts';
import { TextArea } from '../ui/fields.tsx';
import { useClosePopover } from '../ui/popover.tsx';
import { Callout } from '../ui/status.tsx';
import { toast } from '../ui/toast.tsx';
import { useAction } from './use-action.ts';

const NAMES: Record<ClipboardFormat, string> = { text: 'text', html: 'formatted text', image: 'an image' };
/** A text field with megabytes in it stalls the page. */
const MAX_SHOWN_CHARACTERS = 200_000;

interface Props {
  clipboard: Clipboard;
  machineName: string;
}

export function FromGuest({ clipboard, machineName }: Props) {
  const { formats } = clipboard;
  const [shown, setShown] = useState<ClipboardContents & { of: typeof formats }>();
  const { busy, error, run } = useAction<'copy' | 'show'>();
  const closePanel = useClosePopover();

  const copy = async () => {
    await clipboard.copyToLocal();
    toast({ level: 'info', message: "The guest's copy is on this computer's clipboard." });
    closePanel();
  };
  const show = async () => {
    const contents = await clipboard.read(formats.includes('text') ? ['text', 'image'] : formats);
    setShown({ ...contents, of: formats });
  };
  const { html, text = html, image } = shown?.of === formats ? shown : {};

  return (
    <>
      <div>
        <h3>From the guest</h3>
        <p class="muted">
          {formats.length > 0
            ? `It has copied ${new Intl.ListFormat('en').format(formats.map((format) => NAMES[format]))}.`
            : clipboard.confirmed
              ? 'Nothing new is copied there.'
              : 'Nothing new is copied there. A VirtualBox VM needs the Guest Additions for that.'}
        </p>
      </div>
      {text !== undefined && <ShownText text={text} />}
      {image && <ShownImage image={image} />}
      {error && <Callout tone="danger" message={error} />}
      {formats.length > 0 && (
        <div class="row">
          <Button icon={Copy} busy={busy === 'copy'} onClick={() => run('copy', copy)}>
            Copy here
          </Button>
          {image ? (
            <Button icon={Download} onClick={() => download(image, `${machineName} clipboard`, 'png')}>
              Save the image
            </Button>
          ) : (
            <Button icon={Eye} busy={busy === 'show'} onClick={() => run('show', show)}>
              Show
            </Button>
          )}
        </div>
      )}
    </>
  );
}

function ShownText({ text }: { text: string }) {
  return (
    <TextArea
      label="The guest's text"
      hint={
        text.length > MAX_SHOWN_CHARACTERS ? 'Only the start is shown. "Copy here" takes all.' : undefined
      }
      rows={3}
      readOnly
      value={text.slice(0, MAX_SHOWN_CHARACTERS)}
      onChange={() => {}}
      onFocus={({ currentTarget }) => currentTarget.select()}
    />
  );
}

function ShownImage({ image }: { image: Blob }) {
  const url = useMemo(() => URL.createObjectURL(image), [image]);
  useEffect(() => () => URL.revokeObjectURL(url), [url]);
  return <img class="clipboard-image" src={url} alt="What the guest has copied" />;
}
