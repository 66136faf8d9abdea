import type { WantedLocks } from '../../../protocol/input/messages.ts';
import type { Stroke } from '../../../protocol/keyboard/scancodes.ts';
import type { GuestDevices } from './guest-devices.ts';

/** After each press and each release. A guest polls a USB keyboard about this often. */
export const KEY_INTERVAL_MS = 10;

const CAPS_LOCK_OFF: WantedLocks = { caps: false, num: undefined, scroll: undefined };

/**
 * Plays chords slowly enough for the guest's small keyboard buffer. The pace is kept here because
 * a network bunches what a browser has spaced, and a hidden tab's timers barely run.
 */
export class ChordPlayer {
  readonly #devices: GuestDevices;
  readonly #done: (count: number) => void;
  #timer: NodeJS.Timeout | undefined;
  #count = 0;

  /** `done` is told, once for each `play`, how many chords reached the guest. */
  constructor(devices: GuestDevices, done: (count: number) => void) {
    this.#devices = devices;
    this.#done = done;
  }

  get playing(): boolean {
    return this.#timer !== undefined;
  }

  play(chords: readonly Stroke[], text: boolean): void {
    const steps = this.#steps(chords, text ? CAPS_LOCK_OFF : undefined);
    const advance = () => {
      this.#timer = setTimeout(advance, KEY_INTERVAL_MS);
      if (steps.next().done) this.#finish();
    };
    this.#count = 0;
    advance();
  }

  stop(): void {
    if (!this.playing) return;
    this.#devices.releaseKeys(this);
    this.#finish();
  }

  #finish(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#done(this.#count);
  }

  *#steps(chords: readonly Stroke[], locks: WantedLocks | undefined): Generator<void> {
    for (const chord of chords) {
      if (typeof chord === 'string') {
        this.#devices.character(chord);
        this.#count++;
        yield;
        continue;
      }
      for (const [index, key] of chord.entries()) {
        this.#devices.keyDown(this, key, locks);
        if (index === chord.length - 1) this.#count++;
        yield;
      }
      for (const key of chord.toReversed()) {
        this.#devices.keyUp(this, key);
        yield;
      }
    }
  }
}
