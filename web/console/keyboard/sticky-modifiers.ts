import { isModifier, type KeyCode } from '../../../protocol/keyboard/scancodes.ts';

/** A sticky modifier is down until the next key or click, or until it is toggled again. */
export type Stickiness = 'once' | 'locked';

interface StickyEvents {
  down(key: KeyCode): void;
  up(key: KeyCode): void;
  changed(): void;
}

/** Modifiers that stay down with no finger on them, for a keyboard on which keys cannot be held. */
export class StickyModifiers {
  readonly #held = new Map<KeyCode, Stickiness>();
  readonly #events: StickyEvents;

  constructor(events: StickyEvents) {
    this.#events = events;
  }

  get held(): ReadonlyMap<KeyCode, Stickiness> {
    return this.#held;
  }

  toggle(key: KeyCode): void {
    const was = this.#held.get(key);
    if (was === 'locked') {
      this.#release(key);
      return;
    }
    this.#held.set(key, was ? 'locked' : 'once');
    if (!was) this.#events.down(key);
    this.#events.changed();
  }

  /** A release that has been sent for another reason, such as that of a real key. */
  noteRelease(key: KeyCode): void {
    if (this.#held.delete(key)) this.#events.changed();
    if (!isModifier(key)) this.spend();
  }

  /** Releases those that were held for one key or click. */
  spend(): void {
    for (const [key, stickiness] of this.#held) {
      if (stickiness === 'once') this.#release(key);
    }
  }

  /** For when the gateway has released every key. */
  forget(): void {
    if (this.#held.size === 0) return;
    this.#held.clear();
    this.#events.changed();
  }

  #release(key: KeyCode): void {
    this.#events.up(key);
    this.noteRelease(key);
  }
}
