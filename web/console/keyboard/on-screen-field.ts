import type { ConsoleHost } from '../host.ts';

/** Stands before the text, so that Backspace always has something to delete. */
const PADDING = '    ';
const MAX_KEPT_CHARACTERS = 200;

// At less than 16px, iOS zooms the page to the field.
const STYLES = `
  textarea {
    position: absolute; top: 0; left: 0; width: 1px; height: 1px; padding: 0; border: 0;
    opacity: 0; font-size: 16px; resize: none; pointer-events: none;
  }
`;

interface OnScreenEvents {
  /** The end of the text has changed. */
  edited(removed: string, added: string): void;
  toggled(): void;
}

/**
 * An unseen text field, which is what brings up a phone's keyboard. Such a keyboard reports no keys: it
 * composes, corrects and replaces text, so each change is read as a difference in the field.
 */
export class OnScreenField {
  readonly #host: ConsoleHost;
  readonly #field = document.createElement('textarea');
  #text = '';

  constructor(host: ConsoleHost, events: OnScreenEvents) {
    this.#host = host;
    const field = this.#field;
    for (const help of ['autocomplete', 'autocapitalize', 'autocorrect']) field.setAttribute(help, 'off');
    field.spellcheck = false;
    field.hidden = true;
    field.tabIndex = -1;
    field.ariaLabel = 'Keys for the guest';
    host.addStyles(STYLES);
    host.frame.append(field);

    field.addEventListener('input', (event) => {
      const { removed, added } = difference(this.#text, field.value);
      this.#text = field.value;
      events.edited(removed, added);
      const spent = !this.#text.startsWith(PADDING) || this.#text.endsWith('\n');
      if (!(event as InputEvent).isComposing && (spent || this.#text.length > MAX_KEPT_CHARACTERS))
        this.#clear();
    });
    field.addEventListener('focus', () => {
      this.#clear();
      events.toggled();
    });
    field.addEventListener('blur', () => {
      this.#clear();
      field.hidden = !this.open;
      events.toggled();
    });
  }

  get open(): boolean {
    return this.#host.root.activeElement === this.#field;
  }

  set open(open: boolean) {
    if (open) this.#field.hidden = false;
    if (open !== this.open) (open ? this.#field : this.#host.canvas).focus({ preventScroll: true });
  }

  /** Whether this key will arrive as an edit, and so must not also be sent as a key. */
  takes(event: KeyboardEvent): boolean {
    if (event.target !== this.#field) return false;
    if (event.isComposing || /^(Unidentified|Process|Dead|Shift|AltGraph|CapsLock)$/.test(event.key))
      return true;
    const shortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState('AltGraph');
    return !shortcut && /^(.|Enter|Backspace)$/u.test(event.key);
  }

  #clear(): void {
    this.#field.value = this.#text = PADDING;
    this.#field.setSelectionRange(PADDING.length, PADDING.length);
  }
}

function difference(before: string, after: string): { removed: string; added: string } {
  const [old, now] = [[...before], [...after]];
  let same = 0;
  while (same < old.length && old[same] === now[same]) same++;
  return { removed: old.slice(same).join(''), added: now.slice(same).join('') };
}
