import type { WantedLocks } from '../../../protocol/input/messages.ts';
import { isKeyCode, isModifier, type KeyCode } from '../../../protocol/keyboard/scancodes.ts';

/** Windows reports AltGr as left Ctrl and then right Alt, so there a left Ctrl waits this long. */
const ALT_GR_WAIT_MS = 50;

export type Platform = 'apple' | 'windows' | 'other';

interface KeyOutput {
  /** The event may be another key's, or the mouse's. */
  down(key: KeyCode, locks: WantedLocks | undefined, cause: UserEvent): void;
  up(key: KeyCode): void;
}

type UserEvent = KeyboardEvent | MouseEvent;

const MODIFIERS = ['Shift', 'Control', 'Alt', 'Meta'] as const;

/** What these keys report as their own state differs between systems: before the press, or after it. */
const LOCK_KEYS: readonly KeyCode[] = ['CapsLock', 'NumLock', 'ScrollLock'];

/**
 * By `KeyboardEvent.key`: those whose key-up an input method may keep. Linux does so with dead keys, and
 * Windows with the mode keys of a Japanese keyboard.
 */
const IME_KEYS = /^(Dead|Compose|Process|Alphanumeric|Hiragana|Katakana|Romaji|Zenkaku|Hankaku)/;

/** Turns what browsers say about keys into what a PC keyboard would do. Their quirks all live here. */
export class PhysicalKeys {
  /** Whether the left Command key of an Apple keyboard is the guest's Ctrl. */
  commandAsControl = true;

  readonly #platform: Platform;
  readonly #output: KeyOutput;
  /** What the guest was sent, for each key that is down. */
  readonly #held = new Map<KeyCode, KeyCode>();
  #waitingControl: { event: KeyboardEvent; timer: ReturnType<typeof setTimeout> } | undefined;

  constructor(platform: Platform, output: KeyOutput) {
    this.#platform = platform;
    this.#output = output;
  }

  keyDown(event: KeyboardEvent): void {
    const code = codeOf(event);
    if (code === 'AltRight' && this.#completesAltGr(event)) this.#forgetControl();
    this.flush();
    if (!code) return;

    if (isModifier(code)) {
      if (this.#held.has(code)) return;
      if (code === 'ControlLeft' && this.#platform === 'windows') {
        this.#waitingControl = { event, timer: setTimeout(() => this.flush(), ALT_GR_WAIT_MS) };
      } else {
        this.#press(code, event);
      }
      return;
    }

    this.matchModifiers(event);
    if (event.repeat && (code === 'Pause' || LOCK_KEYS.includes(code))) return;
    this.#press(code, event);
    // macOS withholds every key-up while Command is down.
    if (event.metaKey || this.#togglesOnApple(code) || IME_KEYS.test(event.key)) this.#release(code);
  }

  keyUp(event: KeyboardEvent): void {
    this.flush();
    const code = codeOf(event);
    if (!code) return;
    // Windows reports Print Screen only as it comes up.
    const unannounced =
      (code === 'PrintScreen' && this.#platform === 'windows') || this.#togglesOnApple(code);
    if (unannounced && !this.#held.has(code)) this.#press(code, event);
    this.#release(code);

    // Keys that were down before Command may have come up unseen.
    if (code.startsWith('Meta')) this.#releaseEach((held) => !isModifier(held));
    // With both Shift keys down, for one, Windows reports only the last to come up.
    this.#releaseStaleModifiers(event);
  }

  /** Makes up for modifiers that went down or came up while the console was not listening. */
  matchModifiers(event: UserEvent): void {
    this.flush();
    this.#releaseStaleModifiers(event);
    // Under AltGr, some browsers claim Ctrl and Alt too.
    const altGr = this.#held.has('AltRight') || event.getModifierState('AltGraph');
    for (const name of MODIFIERS) {
      const held = this.#held.has(`${name}Left`) || this.#held.has(`${name}Right`);
      const claimed = altGr && (name === 'Control' || name === 'Alt');
      if (event.getModifierState(name) && !held && !claimed) this.#press(`${name}Left`, event);
    }
  }

  /** Sends a left Ctrl that was waiting to see whether it is part of AltGr. */
  flush(): void {
    const event = this.#waitingControl?.event;
    this.#forgetControl();
    if (event) this.#press('ControlLeft', event);
  }

  /** Forgets every key without a word, for when the gateway releases them. */
  reset(): void {
    this.#forgetControl();
    this.#held.clear();
  }

  #completesAltGr(event: KeyboardEvent): boolean {
    return event.key === 'AltGraph' || event.timeStamp === this.#waitingControl?.event.timeStamp;
  }

  #forgetControl(): void {
    clearTimeout(this.#waitingControl?.timer);
    this.#waitingControl = undefined;
  }

  /** macOS reports Caps Lock as down when it turns on, and as up when it turns off. */
  #togglesOnApple(code: KeyCode): boolean {
    return code === 'CapsLock' && this.#platform === 'apple';
  }

  #press(code: KeyCode, event: UserEvent): void {
    const key = this.#held.get(code) ?? this.#guestKey(code, event);
    this.#held.set(code, key);
    this.#output.down(key, LOCK_KEYS.includes(code) ? undefined : this.#locks(event), event);
  }

  #guestKey(code: KeyCode, event: UserEvent): KeyCode {
    if (code === 'PrintScreen' && event.altKey) return 'SysRq';
    if (code === 'Pause' && event.ctrlKey) return 'Break';
    if (code === 'MetaLeft' && this.#platform === 'apple' && this.commandAsControl) return 'ControlLeft';
    return code;
  }

  #locks(event: UserEvent): WantedLocks {
    const pcLock = (name: string) => (this.#platform === 'apple' ? undefined : event.getModifierState(name));
    return { caps: event.getModifierState('CapsLock'), num: pcLock('NumLock'), scroll: pcLock('ScrollLock') };
  }

  #release(code: KeyCode): void {
    const key = this.#held.get(code);
    this.#held.delete(code);
    if (key && ![...this.#held.values()].includes(key)) this.#output.up(key);
  }

  #releaseEach(picks: (held: KeyCode) => boolean): void {
    for (const code of [...this.#held.keys()].filter(picks)) this.#release(code);
  }

  #releaseStaleModifiers(event: UserEvent): void {
    this.#releaseEach((held) => {
      if (held.startsWith('Alt') && event.getModifierState('AltGraph')) return false;
      return MODIFIERS.some((name) => held.startsWith(name) && !event.getModifierState(name));
    });
  }
}

function codeOf({ code, key }: KeyboardEvent): KeyCode | undefined {
  // Those who have turned Caps Lock into Ctrl or Escape expect that everywhere.
  if (code === 'CapsLock' && key === 'Control') return 'ControlLeft';
  if (code === 'CapsLock' && key === 'Escape') return 'Escape';
  if (isKeyCode(code)) return code;
  // On-screen keyboards name a key such as Enter without giving its place.
  return isKeyCode(key) ? key : undefined;
}
