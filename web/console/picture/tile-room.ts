import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { MAX_SCREEN_SIDE } from '../../../protocol/screen/framebuffer.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';

/** How many pixels a tile can show, and whether it is scrolled into sight. */
export class TileRoom {
  inSight = false;
  readonly #frame: HTMLElement;

  constructor(frame: HTMLElement, lifetime: Lifetime, changed: () => void) {
    this.#frame = frame;
    const sight = new IntersectionObserver((entries) => {
      this.inSight = entries.at(-1)!.isIntersecting;
      changed();
    });
    for (const observer of [sight, new ResizeObserver(changed)]) {
      observer.observe(frame);
      lifetime.add(() => observer.disconnect());
    }
  }

  get size(): Size {
    const side = (length: number) => Math.min(Math.round(length * devicePixelRatio), MAX_SCREEN_SIDE);
    return { width: side(this.#frame.clientWidth), height: side(this.#frame.clientHeight) };
  }
}
