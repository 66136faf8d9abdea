import type { WantedLocks } from '../../../protocol/input/messages.ts';
import { isLayoutId } from '../../../protocol/keyboard/layout-ids.ts';
import { meaningOf } from '../../../protocol/keyboard/meanings.ts';
import type { Stroke } from '../../../protocol/keyboard/scancodes.ts';
import { type GuestDevices, LOCK_WAIT_MS } from './guest-devices.ts';

/** After each press and each release. A guest polls a USB keyboard about this often. */
export const KEY_INTERVAL_MS = 10;

/** For a guest that cannot keep up. VirtualBox queues 64 events for it, and silently drops the rest. */
export const SLOW_KEY_INTERVAL_MS = 50;

export interface PlayOptions {
  /** The chords spell text, so Caps Lock must be off. */
  readonly text: boolean;
  /** The id of the layout on which they spell it. */
  readonly layout?: string | undefined;
  readonly slow?: boolean | undefined;
}

const CAPS_LOCK_OFF: WantedLocks = { caps: false, num: undefined, scroll: undefined };

/**
 * Plays chords slowly enough for the guest's small keyboard buffer. The pace is kept here because
 * a network bunches what a browser has spaced, and a hidden tab's timers barely run.
 */
export class ChordPlayer {
  readonly #devices: GuestDevices;
  readonly #done: (count: number) => void;
  readonly #held: () => boolean;
  #timer: NodeJS.Timeout | undefined;
  #count = 0;

  /** `done` is told, once for each `play`, how many chords reached the guest. While `held`, it waits. */
  constructor(devices: GuestDevices, done: (count: number) => void, held = () => false) {
    this.#devices = devices;
    this.#done = done;
    this.#held = held;
  }

  get playing(): boolean {
    return this.#timer !== undefined;
  }

  play(chords: readonly Stroke[], options: PlayOptions): void {
    const steps = this.#steps(chords, options);
    const advance = () => {
      this.#timer = setTimeout(advance, options.slow ? SLOW_KEY_INTERVAL_MS : KEY_INTERVAL_MS);
      if (this.#devices.ready && !this.#held() && steps.next().done) this.#finish();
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

  *#steps(strokes: readonly Stroke[], { text, layout }: PlayOptions): Generator<void> {
    const devices = this.#devices;
    for (const stroke of strokes) {
      if (text) devices.setLocks(CAPS_LOCK_OFF, LOCK_WAIT_MS.typing);
      if (!devices.ready) yield;
      if (typeof stroke === 'string') {
        devices.character(stroke);
        this.#count++;
        yield;
        continue;
      }
      for (const [index, key] of stroke.entries()) {
        const meaning = isLayoutId(layout) ? meaningOf(stroke.slice(0, index + 1), layout) : undefined;
        devices.keyDown(this, key, undefined, meaning);
        if (index === stroke.length - 1) {
          this.#count++;
          // A character's key comes up at once. Left down by a gateway that stalls or dies, it would repeat.
          if (text) devices.keyUp(this, key);
        }
        yield;
      }
      for (const key of stroke.toReversed()) {
        if (devices.holdsKey(this, key)) devices.keyUp(this, key);
        yield;
      }
    }
  }
}
