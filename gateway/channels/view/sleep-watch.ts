import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { BLACK, type Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Rect } from '../../../protocol/screen/geometry.ts';
import type { Screen } from '../../core/consoles/console-feature.ts';

const LOOK_INTERVAL_MS = 1000;
/** A mode change is black for a moment too. */
const BLACK_LOOKS = 3;

/** Notices a screen that stays all black, which is all that a server shows of a sleeping display. */
export class SleepWatch {
  readonly #screen: Screen;
  readonly #changed = new Emitter();
  readonly onChange = this.#changed.subscribe;
  /** A pixel that was lit at the last look. While it still is, a look costs nothing. */
  #witness = 0;
  #blackLooks = 0;

  constructor(screen: Screen, lifetime: Lifetime) {
    this.#screen = screen;
    const timer = setInterval(() => this.#look(), LOOK_INTERVAL_MS);
    lifetime.add(() => clearInterval(timer));
    lifetime.add(screen.onDamage((rect) => this.#check(rect)));
    lifetime.add(screen.onResize(() => this.#check(screen.bounds)));
  }

  get asleep(): boolean {
    return this.#blackLooks >= BLACK_LOOKS;
  }

  #look(): void {
    const { framebuffer } = this.#screen;
    // Once it is black, each change is checked as it comes.
    if (this.#blackLooks === 0) {
      if ((framebuffer.pixels[this.#witness] ?? BLACK) !== BLACK) return;
      if (this.#findWitness(framebuffer, framebuffer.bounds)) return;
    }
    if (++this.#blackLooks === BLACK_LOOKS) this.#changed.emit();
  }

  #check(rect: Rect): void {
    if (this.#blackLooks === 0 || !this.#findWitness(this.#screen.framebuffer, rect)) return;
    const wasAsleep = this.asleep;
    this.#blackLooks = 0;
    if (wasAsleep) this.#changed.emit();
  }

  #findWitness({ pixels, width }: Framebuffer, rect: Rect): boolean {
    for (let y = rect.y; y < rect.y + rect.height; y++) {
      for (let at = y * width + rect.x, end = at + rect.width; at < end; at++) {
        if (pixels[at] === BLACK) continue;
        this.#witness = at;
        return true;
      }
    }
    return false;
  }
}
