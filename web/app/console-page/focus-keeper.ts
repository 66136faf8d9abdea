import type { VrdpConsole } from '../../console/index.ts';

const VIEW = '.console-view';
/** Where someone types: the guest's screen, a terminal or the chat. */
const TYPING_PLACES = 'vrdp-console, .pane textarea, .pane input';
const OPEN_LAYERS = 'dialog[open], .popover:popover-open';

const isUsable = (element: Element | null): boolean =>
  element !== null &&
  element !== document.body &&
  !element.matches(':disabled') &&
  element.checkVisibility?.({ visibilityProperty: true }) !== false;

/**
 * Gives the keyboard back to where it was typing in one console, after a click on a button, and when whatever
 * had the focus goes away. Of several consoles on a page, only the one that was used last does so.
 */
export class FocusKeeper {
  readonly #console: VrdpConsole;
  #view: HTMLElement | undefined;
  #lastPlace: HTMLElement | undefined;
  #usedLast = !document.activeElement?.closest(VIEW);

  constructor(console: VrdpConsole) {
    this.#console = console;
  }

  /** Watches until the returned function is called. */
  watch(view: HTMLElement): () => void {
    const stopped = new AbortController();
    const changes = new MutationObserver(() => isUsable(document.activeElement) || this.#reclaim());
    this.#view = view;
    changes.observe(document.body, {
      subtree: true,
      childList: true,
      attributeFilter: ['disabled', 'class'],
    });
    document.addEventListener('focusin', ({ target }) => this.#note(target as HTMLElement), stopped);
    document.addEventListener('click', (event) => this.#afterClick(event), stopped);
    return () => {
      stopped.abort();
      changes.disconnect();
    };
  }

  /** To the guest's screen or, while that is hidden or not live, to a pane. */
  readonly focusScreen = (): void => this.#focus(this.#console);

  /** A console that connects must not take away what someone is typing elsewhere. */
  offerScreen(): void {
    if (this.#usedLast && !document.activeElement?.closest('.pane, dialog, [popover]')) this.focusScreen();
  }

  #note(target: HTMLElement): void {
    const view = target.closest(VIEW);
    if (view) this.#usedLast = view === this.#view;
    if (view === this.#view && target.matches(TYPING_PLACES)) this.#lastPlace = target;
  }

  /** Someone who pressed a button by keyboard keeps their place, and so does someone who has selected text. */
  #afterClick({ detail }: MouseEvent): void {
    const idle = document.activeElement?.matches('body, button');
    if (detail > 0 && idle && getSelection()?.type !== 'Range') this.#reclaim();
  }

  #reclaim(): void {
    if (this.#usedLast && !document.querySelector(OPEN_LAYERS)) this.#focus(this.#lastPlace);
  }

  #focus(preferred: HTMLElement | undefined): void {
    for (const place of [preferred, ...(this.#view?.querySelectorAll<HTMLElement>(TYPING_PLACES) ?? [])]) {
      place?.focus({ preventScroll: true });
      if (place === document.activeElement) return;
    }
  }
}
