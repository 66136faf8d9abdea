import type { WantedLocks } from '../../../protocol/input/messages.ts';
import { isModifier, type KeyCode, type Meaning, SCANCODES } from '../../../protocol/keyboard/scancodes.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import type { GuestInput, Locks } from '../../../protocol/screen/guest-input.ts';
import type { Contact, TouchChannel } from '../../../protocol/touch/touch-channel.ts';
import { InputQueue } from './input-queue.ts';

/** Whoever holds a key, a button or the touch screen. */
type Holder = object;

const LOCK_KEYS: Partial<Record<KeyCode, keyof Locks>> = {
  CapsLock: 'caps',
  NumLock: 'num',
  ScrollLock: 'scroll',
};

/** For viewers that cannot tell: Macs and phones have no Num Lock, and their keypads give digits. */
const USUAL_LOCKS: Locks = { caps: false, num: true, scroll: false };

/**
 * VirtualBox presses a lock key whenever the guest's light differs from the state that it was told: at a sync,
 * and again before each key. A key that comes before the light has answered undoes the change, and the lock goes on
 * flipping with each late answer. So after a change, keys wait.
 */
export const LOCK_WAIT_MS = { typing: 400, changed: 150, probablyUnchanged: 40 } as const;

/** Between releases of keys that nobody holds. A hundred at once would overflow the keyboard's buffer. */
const LEFTOVER_WAIT_MS = 5;

interface Holdings {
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
  readonly #queue = new InputQueue();
  /** All that was ever down, the latest last. */
  readonly #pressed = { keys: new Set<KeyCode>(), buttons: 0 };
  readonly #keys = new Map<KeyCode, Set<Holder>>();
  readonly #buttons = new Map<Holder, number>();
  #position: Point = { x: 0, y: 0 };
  #toucher: Holder | undefined;
  #locks: Locks | undefined;
  /** Whether the guest is known to have `#locks`. The server never reports them. */
  #locksInStep = false;

  constructor(input: GuestInput, touchScreen: TouchChannel, onMove?: (position: Point) => void) {
    this.#onMove = onMove;
    this.#input = input;
    this.#touchScreen = touchScreen;
  }

  /** Whether an event would go to the guest at once. */
  get ready(): boolean {
    return this.#queue.idle;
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

  keyDown(holder: Holder, key: KeyCode, locks?: WantedLocks, meaning?: Meaning): void {
    if (locks) this.setLocks(locks);
    if (key === 'Pause') {
      this.#pause();
      return;
    }
    const lock = LOCK_KEYS[key];
    if (lock) {
      // VirtualBox would count each repeat as a toggle, and the guest would not.
      if (this.#keys.has(key)) return;
      this.#locks &&= { ...this.#locks, [lock]: !this.#locks[lock] };
    }
    this.#keys.set(key, (this.#keys.get(key) ?? new Set()).add(holder));
    this.#pressed.keys.delete(key);
    this.#pressed.keys.add(key);
    this.#key(key, true, lock && LOCK_WAIT_MS.changed, meaning);
  }

  /** Also passes for a key that nobody holds, which a lost connection may have left down. */
  keyUp(holder: Holder, key: KeyCode): void {
    const holders = this.#keys.get(key);
    holders?.delete(holder);
    if (holders?.size || key === 'Pause') return;
    // VirtualBox turns any release of a Korean mode key into a press.
    if (!holders && (key === 'Lang1' || key === 'Lang2')) return;
    this.#keys.delete(key);
    // X11 turns a lock off only as its key comes up.
    this.#key(key, false, holders ? LOCK_KEYS[key] && LOCK_WAIT_MS.changed : LEFTOVER_WAIT_MS);
  }

  character(character: string): void {
    this.#queue.add({ send: () => this.#input.character?.(character) });
  }

  releaseKeys(holder: Holder): void {
    for (const key of [...this.#keys.keys()].reverse()) {
      if (this.holdsKey(holder, key)) this.keyUp(holder, key);
    }
    // Another connection, such as a second monitor's, may toggle them before this holder is back.
    this.#locksInStep = false;
  }

  pointer(holder: Holder, position: Point, buttons: number): void {
    const before = this.#allButtons;
    if (buttons) this.#buttons.set(holder, buttons);
    else this.#buttons.delete(holder);
    this.#position = position;
    this.#onMove?.(position);
    const all = this.#allButtons;
    this.#pressed.buttons |= all;
    this.#queue.add({ send: () => this.#input.pointer(position, all), releases: (before & ~all) !== 0 });
  }

  /** Lets go of the holder's buttons, but for those in `keep`. */
  releaseButtons(holder: Holder, keep = 0): void {
    const held = this.#buttons.get(holder) ?? 0;
    if (held & ~keep) this.pointer(holder, this.#position, held & keep);
  }

  releaseLeftovers(buttons: number): void {
    this.#queue.add({ send: () => this.#input.releaseLeftovers?.(buttons), releases: true });
  }

  /** Repeats each release that the guest may have missed. A key that outlasted its modifier would type something else. */
  repeatReleases(): void {
    const keys = [...this.#pressed.keys].reverse();
    for (const key of [...keys.filter((key) => !isModifier(key)), ...keys.filter(isModifier)])
      this.keyUp(this, key);
    this.releaseLeftovers(this.#pressed.buttons);
  }

  /** For when nobody knows what is down. */
  releaseEveryKey(): void {
    for (const key of Object.keys(SCANCODES) as KeyCode[]) this.keyUp(this, key);
  }

  wheel(notches: number): void {
    this.#queue.add({ send: () => this.#input.wheel(notches) });
  }

  /** The screen belongs to one holder from the first finger down to the last one up. */
  touch(holder: Holder, contacts: readonly Contact[]): void {
    if (this.#toucher && this.#toucher !== holder) return;
    this.#toucher = contacts.length > 0 ? holder : undefined;
    const send = () => this.#touchScreen.touch(contacts, performance.now());
    this.#queue.add({ send, releases: contacts.length === 0 });
  }

  releaseAll(holder: Holder): void {
    this.releaseKeys(holder);
    this.releaseButtons(holder);
    this.touch(holder, []);
  }

  /** Brings the guest's locks to this state, unless they are known to have it. */
  setLocks(wanted: WantedLocks, waitMs?: number): void {
    const had = this.#locks ?? USUAL_LOCKS;
    const { caps = had.caps, num = had.num, scroll = had.scroll } = wanted;
    const unchanged = this.#locks && caps === had.caps && num === had.num && scroll === had.scroll;
    if (unchanged && this.#locksInStep) return;
    this.#syncLocks(
      { caps, num, scroll },
      waitMs ?? LOCK_WAIT_MS[unchanged ? 'probablyUnchanged' : 'changed'],
    );
  }

  /** To be called before the connection closes. */
  close(): void {
    this.#queue.close();
  }

  get #allButtons(): number {
    return [...this.#buttons.values()].reduce((all, held) => all | held, 0);
  }

  #key(key: KeyCode, down: boolean, waitMs = 0, meaning?: Meaning): void {
    this.#queue.add({ send: () => this.#input.key(SCANCODES[key], down, meaning), releases: !down, waitMs });
  }

  #syncLocks(locks: Locks, waitMs: number): void {
    this.#locks = locks;
    this.#locksInStep = true;
    this.#queue.add({ send: () => this.#input.syncLocks(locks), waitMs });
    // The server has just released Shift, Ctrl and Alt.
    for (const key of this.#keys.keys()) if (isModifier(key)) this.#key(key, true);
  }

  /** Pause sends its release with its press. VirtualBox takes its second code for Num Lock. */
  #pause(): void {
    for (const down of [true, false]) {
      this.#key('Pause', down);
      this.#key('NumLock', down);
    }
    this.#syncLocks(this.#locks ?? USUAL_LOCKS, LOCK_WAIT_MS.probablyUnchanged);
  }
}
