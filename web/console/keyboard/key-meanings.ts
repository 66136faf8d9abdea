import { isLayoutId, type LayoutId } from '../../../protocol/keyboard/layout-ids.ts';
import type { meaningOf } from '../../../protocol/keyboard/meanings.ts';
import type { KeyCode, Meaning } from '../../../protocol/keyboard/scancodes.ts';
import type { Platform } from './physical-keys.ts';

/** What keys mean on the person's own keyboard, for a server that types characters and ignores places. */
export class KeyMeanings {
  readonly #platform: Platform;
  #lookUp: typeof meaningOf | undefined;
  #afterAccent = false;

  constructor(platform: Platform) {
    this.#platform = platform;
  }

  /** Browsers do not say which accent a dead key has, so that takes the layouts' tables. */
  async learnAccents(): Promise<void> {
    this.#lookUp = (await import('../../../protocol/keyboard/meanings.ts')).meaningOf;
  }

  /** To be called once for each press. */
  of(event: KeyboardEvent, layout: LayoutId): Meaning | undefined {
    const { code, key, location } = event;
    if (code === 'AltRight') return key === 'AltGraph' || this.#platform === 'apple' ? 'AltGraph' : undefined;
    if (code === 'NumpadDecimal' && key === ',') return key;
    if (location !== KeyboardEvent.DOM_KEY_LOCATION_STANDARD) return undefined;

    const accented = this.#afterAccent;
    const accent = key === 'Dead' ? this.#accentOf(event, layout) : undefined;
    this.#afterAccent = accent !== undefined;
    if (key === 'Dead') return accent ?? key;
    if (code === 'Space' || [...key].length !== 1) return undefined;
    // Some systems report the letter with its accent, which the server already has.
    return accented ? [...key.normalize('NFD')][0] : key;
  }

  /** By the guest's layout, or else by that of the browser's country. */
  #accentOf(event: KeyboardEvent, layout: LayoutId): Meaning | undefined {
    const chord = [event.code as KeyCode];
    if (event.getModifierState('AltGraph')) chord.unshift('AltRight');
    if (event.shiftKey) chord.unshift('ShiftLeft');
    return [layout, country(), 'us-intl']
      .filter(isLayoutId)
      .map((id) => this.#lookUp?.(chord, id))
      .find((meaning) => meaning?.startsWith('Dead'));
  }
}

function country(): string | undefined {
  try {
    const { region, language } = new Intl.Locale(navigator.language).maximize();
    return [region?.toLowerCase(), language].find(isLayoutId);
  } catch {
    return undefined; // Linux can pass on a locale such as en-US@posix.
  }
}
