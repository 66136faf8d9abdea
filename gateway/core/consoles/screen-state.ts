import { Emitter } from '../../../protocol/events/emitter.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Point, Rect } from '../../../protocol/screen/geometry.ts';
import type { PointerShape } from '../../../protocol/screen/pointer-shape.ts';
import type { ScreenSink } from '../../sources/screen-source.ts';
import type { Screen } from './console-feature.ts';

/** Keeps what a source reports, and passes it on to the console's features. */
export class ScreenState implements Screen {
  pointer: PointerShape | undefined;
  stalled = false;
  #framebuffer = new Framebuffer({ width: 1, height: 1 });
  #catchUp: (() => void) | undefined;

  readonly #resized = new Emitter();
  readonly #damaged = new Emitter<Rect>();
  readonly #frameEnded = new Emitter();
  readonly #blanked = new Emitter();
  readonly #pointerChanged = new Emitter<PointerShape>();
  readonly #pointerMoved = new Emitter<Point>();
  readonly #stallChanged = new Emitter<boolean>();
  readonly onStallChange = this.#stallChanged.subscribe;
  readonly onResize = this.#resized.subscribe;
  readonly onDamage = this.#damaged.subscribe;
  readonly onFrameEnd = this.#frameEnded.subscribe;
  readonly onBlank = this.#blanked.subscribe;
  readonly onPointer = this.#pointerChanged.subscribe;
  readonly onPointerMove = this.#pointerMoved.subscribe;

  readonly sink: Omit<ScreenSink, 'lost'> = {
    resized: (framebuffer, catchUp) => {
      this.#framebuffer = framebuffer;
      this.#catchUp = catchUp;
      this.#resized.emit();
    },
    damaged: (rect) => this.damaged(rect),
    frameEnded: () => this.#frameEnded.emit(),
    blanked: () => this.#blanked.emit(),
    stalled: (stalled) => {
      this.stalled = stalled;
      this.#stallChanged.emit(stalled);
    },
    pointerChanged: (shape) => {
      this.pointer = shape;
      this.#pointerChanged.emit(shape);
    },
  };

  get framebuffer(): Framebuffer {
    this.#catchUp?.();
    return this.#framebuffer;
  }

  get bounds(): Rect {
    return this.#framebuffer.bounds;
  }

  pointerMoved(position: Point): void {
    this.#pointerMoved.emit(position);
  }

  damaged(rect: Rect): void {
    this.#damaged.emit(rect);
  }
}
