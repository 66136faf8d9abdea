import { Framebuffer } from '../../protocol/screen/framebuffer.ts';
import type { Rect } from '../../protocol/screen/geometry.ts';

/** A source's picture, and when it was last drawn on. */
export class WatchedScreen {
  framebuffer = new Framebuffer({ width: 1, height: 1 });
  changedAt = performance.now();
  #catchUp: (() => void) | undefined;
  #drawnPixels = 0;

  /** Whether the server has drawn a screen's worth since it announced this size. */
  get filled(): boolean {
    return this.#drawnPixels >= this.framebuffer.pixels.length;
  }

  readonly resized = (framebuffer: Framebuffer, catchUp?: () => void): void => {
    this.framebuffer = framebuffer;
    this.changedAt = performance.now();
    this.#catchUp = catchUp;
    this.#drawnPixels = 0;
  };

  readonly damaged = ({ width, height }: Rect): void => {
    this.changedAt = performance.now();
    this.#drawnPixels += width * height;
  };

  copy(): Framebuffer {
    this.#catchUp?.();
    return this.framebuffer.crop();
  }
}
