import { encodeFrame } from '../../../protocol/picture/encoder/encoder.ts';
import { Reference } from '../../../protocol/picture/encoder/reference.ts';
import { frameMessage } from '../../../protocol/picture/messages.ts';
import { BLACK, Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { type Size, sameSize } from '../../../protocol/screen/geometry.ts';
import type { Job, Step, StepResult } from './encoder-job.ts';
import { natives } from './natives.ts';

/** The references of one encoder thread. */
export class References {
  readonly #byNumber = new Map<number, Reference>();
  /** Viewers part and meet many times a second; reusing the memory spares the collector. */
  #spare: Reference | undefined;

  run({ size, memory, steps }: Job): StepResult[] {
    const screen = new Framebuffer(size, memory);
    if (steps.length === 0) this.#getReady(screen);
    return steps.map((step) => {
      const reference = this.#take(step, size);
      const { frame, refineAt } = encodeFrame(screen, reference, step, natives);
      const twin = this.#byNumber.get(step.to);
      if (twin) {
        twin.absorb(reference);
        this.#spare = reference;
      } else this.#byNumber.set(step.to, reference);
      return { message: frame && frameMessage.encode(frame), refineAt };
    });
  }

  forget(number: number): void {
    this.#byNumber.delete(number);
  }

  /** The system provides memory when it is first written to, which takes as long as encoding it. */
  #getReady(screen: Framebuffer): void {
    screen.fill(screen.bounds, BLACK);
    if (!this.#spare?.fresh || !sameSize(this.#spare.picture, screen)) this.#spare = new Reference(screen);
  }

  #take({ from, copy }: Step, size: Size): Reference {
    if (from === undefined) return this.#spare?.fresh ? this.#takeSpare(size) : new Reference(size);
    const original = this.#byNumber.get(from)!;
    if (!copy) {
      this.forget(from);
      return original;
    }
    return this.#takeSpare(size).copyFrom(original);
  }

  #takeSpare(size: Size): Reference {
    const spare = this.#spare;
    this.#spare = undefined;
    return spare && sameSize(spare.picture, size) ? spare : new Reference(size);
  }
}
