import type { Terminal } from '@xterm/xterm';
import { toast } from '../ui/toast.tsx';

export async function copy(xterm: Terminal): Promise<void> {
  try {
    await navigator.clipboard.writeText(xterm.getSelection());
  } catch {
    // A page on plain HTTP has only the older way, which xterm.js answers with its selection.
    xterm.focus();
    document.execCommand('copy');
  }
}

export async function paste(xterm: Terminal): Promise<void> {
  try {
    xterm.paste(await navigator.clipboard.readText());
  } catch {
    toast({
      level: 'error',
      message: 'The browser does not let this page read the clipboard.',
      nextStep: 'Press Ctrl+Shift+V in the terminal, or ⌘V on a Mac.',
    });
  }
}

/** Keeps a terminal's usual shortcuts from the guest. */
export function bindShortcuts(xterm: Terminal, page: { find(): void; leave(): void }): void {
  xterm.attachCustomKeyEventHandler((event) => {
    const { ctrlKey, shiftKey, altKey, metaKey } = event;
    // By its place where the layout has no Latin letters.
    const key = /^[a-z]$/i.test(event.key) ? event.key.toUpperCase() : event.code.replace('Key', '');
    const isShortcut = !altKey && (metaKey || (ctrlKey && shiftKey));
    // Left to the browser, these become a paste event, which needs no permission.
    if (isShortcut && key === 'V') return false;

    let command: (() => void) | undefined;
    if (isShortcut && key === 'C') command = () => void (xterm.hasSelection() && copy(xterm));
    if (isShortcut && key === 'F') command = page.find;
    if (ctrlKey && altKey && event.key === 'Home') command = page.leave;
    if (!command) return true;
    event.preventDefault();
    if (event.type === 'keydown') command();
    return false;
  });
}
