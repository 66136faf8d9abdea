import type { ConsoleHost } from '../host.ts';

/** Stays inside the shadow root: this is how the keyboard and the clipboard meet, not public API. */
class ClipboardKeyEvent extends Event {
  ready: Promise<void> | undefined;
}

/**
 * Calls `listener` during the keydown of a paste shortcut. If it returns a promise, the browser goes on
 * to fire `paste`, and that key and all later input wait, in order, until the promise settles.
 */
export function onPasteKey(
  host: ConsoleHost,
  listener: () => Promise<void> | undefined,
  signal: AbortSignal,
): void {
  const ask = (event: Event) => {
    (event as ClipboardKeyEvent).ready = listener();
  };
  host.frame.addEventListener('paste-key', ask, { signal });
}

/** Calls `listener` during the keydown of a copy or cut shortcut, after the key was sent. */
export function onCopyKey(host: ConsoleHost, listener: () => void, signal: AbortSignal): void {
  host.frame.addEventListener('copy-key', () => listener(), { signal });
}

/** If this is a paste shortcut that has to wait, what it waits for. */
export function announcePaste(host: ConsoleHost, key: KeyboardEvent): Promise<void> | undefined {
  const pastes = shortcutLetter(key) === 'v' || (key.key === 'Insert' && key.shiftKey && !key.ctrlKey);
  if (!pastes) return undefined;
  const event = new ClipboardKeyEvent('paste-key');
  host.frame.dispatchEvent(event);
  return event.ready;
}

export function announceCopy(host: ConsoleHost, key: KeyboardEvent): void {
  const letter = shortcutLetter(key);
  const copies = letter === 'c' || (key.key === 'Insert' && key.ctrlKey);
  const cuts = letter === 'x' || (key.key === 'Delete' && key.shiftKey && !key.ctrlKey);
  if (copies || cuts) host.frame.dispatchEvent(new ClipboardKeyEvent('copy-key'));
}

/** As browsers read a shortcut: by its letter, or by its place on a layout without Latin letters. */
function shortcutLetter({ key, code, ctrlKey, metaKey, altKey }: KeyboardEvent): string | undefined {
  if (!(ctrlKey || metaKey) || altKey) return undefined;
  return (/^[ -~]$/.test(key) ? key : code.replace('Key', '')).toLowerCase();
}
