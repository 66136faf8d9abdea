import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { RdpInput } from '../../../protocol/rdp/session/input.ts';

/** VirtualBox flushes every 20 ms instead of 100 while it has had input in the last 100 ms. */
const NUDGE_INTERVAL_MS = 50;
/**
 * Input also wakes its sender, which otherwise finds a change only at one flush and sends it at the next.
 * So while the guest's answer to a key is due, the nudges come closer.
 */
const AFTER_KEY = { intervalMs: 6, nudges: 8 } as const;

/**
 * A paused VM queues 64 keyboard events, and then loses keys and logs an error for each. So only this many
 * go out until the guest draws again, and the last few are kept for a key.
 */
const KEYBOARD_NUDGES = 32;
/** For this long after the server has wiped the screen, what it draws is its own repaint. */
const REPAINT_MS = 2000;

/** By server: the connection through which the pointer was last placed. */
const lastToPoint = new Map<string, FastFlush>();

type Nudges = Pick<RdpInput, 'nudgeMouse' | 'nudgeKeyboard'>;

/**
 * Holds VirtualBox at its fast flush, with input that has no effect. The guest gets a mouse event at the
 * server's last position, taken to be on the sender's monitor. That is 0,0 before anyone has pointed, and
 * the wrong monitor after someone has pointed at another. So all but the last to point use the keyboard.
 */
export class FastFlush {
  readonly #server: string;
  readonly #input: () => Nudges;
  readonly #lifetime: Lifetime;
  #wanted = false;
  #timer: NodeJS.Timeout | undefined;
  #quickNudges = 0;
  #keyboardNudges = 0;
  #wipedAt = performance.now();

  constructor(server: string, lifetime: Lifetime, input: () => Nudges) {
    this.#server = server;
    this.#input = input;
    this.#lifetime = lifetime;
    lifetime.add(() => {
      if (lastToPoint.get(server) === this) lastToPoint.delete(server);
      clearTimeout(this.#timer);
    });
  }

  set wanted(on: boolean) {
    this.#wanted = on;
    this.#schedule();
  }

  pointerPlaced(): void {
    if (this.#lifetime.ended) return;
    lastToPoint.set(this.#server, this);
    if (!this.#timer) this.#schedule();
  }

  keyPressed(): void {
    this.#quickNudges = AFTER_KEY.nudges;
    this.#schedule();
  }

  wiped(): void {
    this.#wipedAt = performance.now();
  }

  drew(): void {
    if (this.#keyboardNudges === KEYBOARD_NUDGES || performance.now() - this.#wipedAt < REPAINT_MS) return;
    this.#keyboardNudges = KEYBOARD_NUDGES;
    if (!this.#timer) this.#schedule();
  }

  get #hasPointer(): boolean {
    return lastToPoint.get(this.#server) === this;
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const isQuick = this.#quickNudges > 0;
    const hasMeans = this.#hasPointer || this.#keyboardNudges > (isQuick ? 0 : AFTER_KEY.nudges);
    if (!this.#wanted || !hasMeans || this.#lifetime.ended) return;
    this.#timer = setTimeout(() => this.#nudge(), isQuick ? AFTER_KEY.intervalMs : NUDGE_INTERVAL_MS);
  }

  #nudge(): void {
    if (this.#hasPointer) this.#input().nudgeMouse();
    else if (this.#keyboardNudges > 0) {
      this.#keyboardNudges--;
      this.#input().nudgeKeyboard();
    }
    this.#quickNudges = Math.max(0, this.#quickNudges - 1);
    this.#schedule();
  }
}
