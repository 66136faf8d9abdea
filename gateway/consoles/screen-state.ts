import { Emitter } from '../../protocol/events/emitter.ts';
import { Framebuffer } from '../../protocol/screen/framebuffer.ts';
import type { Rect } from '../../protocol/screen/geometry.ts';
import type { PointerShape } from '../../protocol/screen/pointer-shape.ts';
import type { Screen } from './console-feature.ts';

/** Keeps what a source reports, and passes it on to the console's features. */
export class ScreenState implements Screen {
  framebuffer = new Framebuffer({ width: 1, height: 1 });
  pointer: PointerShape | undefined;

  readonly #resized = new Emitter();
  readonly #damaged = new Emitter<Rect>();
  readonly #pointerChanged = new Emitter<PointerShape>();
  readonly onResize = this.#resized.subscribe;
  readonly onDamage = this.#damaged.subscribe;
  readonly onPointer = this.#pointerChanged.subscribe;

  resized(framebuffer: Framebuffer): void {
    this.framebuffer = framebuffer;
    this.#resized.emit();
  }

  damaged(rect: Rect): void {
    this.#damaged.emit(rect);
  }

  pointerChanged(shape: PointerShape): void {
    this.pointer = shape;
    this.#pointerChanged.emit(shape);
  }
}
