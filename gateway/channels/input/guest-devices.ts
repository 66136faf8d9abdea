import type { WantedLocks } from '../../../protocol/input/messages.ts';
import { isModifier, type KeyCode, SCANCODES } from '../../../protocol/keyboard/scancodes.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import type { GuestInput, Locks } from '../../../protocol/screen/guest-input.ts';
import type { Contact, TouchChannel } from '../../../protocol/touch/touch-channel.ts';

/** Whoever holds a key, a button or the touch screen. */
type Holder = object;

const LOCK_KEYS: Partial<Record<KeyCode, keyof Locks>> = {
  CapsLock: 'caps',
  NumLock: 'num',
  ScrollLock: 'scroll',
};

/** For viewers that cannot tell: Macs and phones have no Num Lock, and their keypads give digits. */
const USUAL_LOCKS: Locks = { caps: false, num: true, scroll: false };

export interface Holdings {
  readonly keys: readonly KeyCode[];
  readonly buttons: number;
  readonly touches: boolean;
}

/**
 * One console's keyboard, mouse and touch screen, and the one record of who holds what on them.
 * A key or button comes up when the last of its holders lets go.
 */
export class GuestDevices {
  readonly #input: GuestInput;
  readonly #touchScreen: TouchChannel;
  readonly #onMove: ((position: Point) => void) | undefined;
  readonly #keys = new Map<KeyCode, Set<Holder>>();
  readonly #buttons = new Map<Holder, number>();
  #position: Point = { x: 0, y: 0 };
  #toucher: Holder | undefined;
  #locks = USUAL_LOCKS;
  /** Whether the guest is known to have `#locks`. The server never reports them. */
  #locksInStep = false;

  constructor(input: GuestInput, touchScreen: TouchChannel, onMove?: (position: Point) => void) {
    this.#onMove = onMove;
    this.#input = input;
    this.#touchScreen = touchScreen;
  }

  holdsKey(holder: Holder, key: KeyCode): boolean {
    return this.#keys.get(key)?.has(holder) ?? false;
  }

  heldBy(holder: Holder): Holdings {
    return {
      keys: [...this.#keys.keys()].filter((key) => this.holdsKey(holder, key)),
      buttons: this.#buttons.get(holder) ?? 0,
      touches: this.#toucher === holder,
    };
  }

  keyDown(holder: Holder, key: KeyCode, locks?: WantedLocks): void {
    if (locks) this.#wantLocks(locks);
    if (key === 'Pause') {
      this.#pause();
      return;
    }
    const lock = LOCK_KEYS[key];
    if (lock) {
      // VirtualBox would count each repeat as a toggle, and the guest would not.
      if (this.#keys.has(key)) return;
      this.#locks = { ...this.#locks, [lock]: !this.#locks[lock] };
    }
    this.#keys.set(key, (this.#keys.get(key) ?? new Set()).add(holder));
    this.#input.key(SCANCODES[key], true);
  }

  /** Also passes for a key that nobody holds, which a lost connection may have left down. */
  keyUp(holder: Holder, key: KeyCode): void {
    const holders = this.#keys.get(key);
    holders?.delete(holder);
    if (holders?.size || key === 'Pause') return;
    this.#keys.delete(key);
    this.#input.key(SCANCODES[key], false);
  }

  character(character: string): void {
    this.#input.character?.(character);
  }

  releaseKeys(holder: Holder): void {
    for (const key of [...this.#keys.keys()].reverse()) {
      if (this.holdsKey(holder, key)) this.keyUp(holder, key);
    }
    // Another connection, such as a second monitor's, may toggle them before this holder is back.
    this.#locksInStep = false;
  }

  pointer(holder: Holder, position: Point, buttons: number): void {
    if (buttons) this.#buttons.set(holder, buttons);
    else this.#buttons.delete(holder);
    this.#position = position;
    this.#onMove?.(position);
    this.#input.pointer(
      position,
      [...this.#buttons.values()].reduce((all, held) => all | held, 0),
    );
  }

  /** Lets go of the holder's buttons, but for those in `keep`. */
  releaseButtons(holder: Holder, keep = 0): void {
    const held = this.#buttons.get(holder) ?? 0;
    if (held & ~keep) this.pointer(holder, this.#position, held & keep);
  }

  releaseLeftovers(buttons: number): void {
    this.#input.releaseLeftovers?.(buttons);
  }

  wheel(notches: number): void {
    this.#input.wheel(notches);
  }

  /** The screen belongs to one holder from the first finger down to the last one up. */
  touch(holder: Holder, contacts: readonly Contact[]): void {
    if (this.#toucher && this.#toucher !== holder) return;
    this.#toucher = contacts.length > 0 ? holder : undefined;
    this.#touchScreen.touch(contacts, performance.now());
  }

  releaseAll(holder: Holder): void {
    this.releaseKeys(holder);
    this.releaseButtons(holder);
    this.touch(holder, []);
  }

  #wantLocks(wanted: WantedLocks): void {
    const had = this.#locks;
    const { caps = had.caps, num = had.num, scroll = had.scroll } = wanted;
    if (this.#locksInStep && caps === had.caps && num === had.num && scroll === had.scroll) return;
    this.#locks = { caps, num, scroll };
    this.#syncLocks();
  }

  #syncLocks(): void {
    this.#input.syncLocks(this.#locks);
    this.#locksInStep = true;
    // The server has just released Shift, Ctrl and Alt.
    for (const key of this.#keys.keys()) {
      if (isModifier(key)) this.#input.key(SCANCODES[key], true);
    }
  }

  /** Pause sends its release with its press. VirtualBox takes its second code for Num Lock. */
  #pause(): void {
    for (const down of [true, false]) {
      this.#input.key(SCANCODES.Pause, down);
      this.#input.key(SCANCODES.NumLock, down);
    }
    this.#syncLocks();
  }
}
