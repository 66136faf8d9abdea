import type { ClipboardFormat } from '../../../protocol/clipboard/messages.ts';
import { isWithheld, whyWithheld } from '../permissions-policy.ts';
import type { ClipboardContents } from './contents.ts';

/** On a Mac the event takes a detour through the browser's menu, and for Ctrl+V it never comes. */
const PASTE_EVENT_MS = 200;
const MEDIA_TYPES = { text: 'text/plain', html: 'text/html', image: 'image/png' } as const;

/**
 * What the paste shortcut now under way delivers. This is the only way in which the console reads this
 * computer's clipboard: it needs no permission, so no browser asks for one.
 */
export function nextPaste(): Promise<ClipboardContents | undefined> {
  return new Promise((resolve) => {
    const finish = (contents?: ClipboardContents) => {
      clearTimeout(timer);
      window.removeEventListener('paste', take, true);
      resolve(contents);
    };
    const take = (event: ClipboardEvent) => {
      event.preventDefault();
      event.stopPropagation();
      finish(event.clipboardData ? contentsOf(event.clipboardData) : undefined);
    };
    const timer = setTimeout(finish, PASTE_EVENT_MS);
    window.addEventListener('paste', take, true);
  });
}

function contentsOf(data: DataTransfer): ClipboardContents | undefined {
  const text = data.getData(MEDIA_TYPES.text) || undefined;
  const html = data.getData(MEDIA_TYPES.html) || undefined;
  const image = [...data.files].find(({ type }) => type.startsWith('image/'));
  return text || html || image ? { text, html, image } : undefined;
}

/** Call it during the person's action: Safari accepts contents that come later, but not a later call. */
export async function writeLocally(
  formats: readonly ClipboardFormat[],
  contents: Promise<ClipboardContents>,
  otherwise = "Take the guest's copy from the clipboard panel.",
): Promise<void> {
  const blob = async (format: ClipboardFormat) =>
    new Blob([(await contents)[format] ?? ''], { type: MEDIA_TYPES[format] });
  try {
    const blobs = formats.map((format) => [MEDIA_TYPES[format], blob(format)] as const);
    for (const [, pending] of blobs) pending.catch(() => {});
    await navigator.clipboard.write([new ClipboardItem(Object.fromEntries(blobs))]);
  } catch (cause) {
    if (copyByCommand(await contents)) return;
    const nextStep = isWithheld('clipboard-write') ? whyWithheld('clipboard-write') : otherwise;
    throw new Error(`The browser did not let the page copy. ${nextStep}`, { cause });
  }
}

/** The old way, which plain HTTP has too. It takes no images. */
function copyByCommand({ text, html }: ClipboardContents): boolean {
  if (text === undefined && html === undefined) return false;
  let filled = false;
  const fill = (event: ClipboardEvent) => {
    event.preventDefault();
    event.stopPropagation();
    if (text !== undefined) event.clipboardData?.setData(MEDIA_TYPES.text, text);
    if (html !== undefined) event.clipboardData?.setData(MEDIA_TYPES.html, html);
    filled = true;
  };
  window.addEventListener('copy', fill, true);
  document.execCommand('copy');
  window.removeEventListener('copy', fill, true);
  return filled;
}
