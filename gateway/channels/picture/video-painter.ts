import type { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { intersect, isEmpty, type Size } from '../../../protocol/screen/geometry.ts';
import { drawStretched } from '../../../protocol/video/stretch.ts';
import type { Placement, VideoSink } from '../../../protocol/video/video-channel.ts';
import type { ConsoleContext } from '../../core/consoles/console-feature.ts';
import type { JpegCodec } from './jpeg.ts';

type Place = Pick<ConsoleContext, 'screen' | 'log'>;

/** Paints one video's frames as they arrive. Of several that arrive together, only the last is decoded. */
export class VideoPainter implements VideoSink {
  readonly #console: Place;
  readonly #codec: JpegCodec;
  readonly #frameSize: Size;
  #next: NodeJS.Immediate | undefined;
  #warned = false;

  constructor(console: Place, codec: JpegCodec, frameSize: Size) {
    this.#console = console;
    this.#codec = codec;
    this.#frameSize = frameSize;
  }

  frame(jpeg: Uint8Array, placement: Placement): void {
    const { screen } = this.#console;
    const { framebuffer } = screen;
    clearImmediate(this.#next);
    this.#next = setImmediate(() => framebuffer === screen.framebuffer && this.#paint(jpeg, placement));
  }

  /** A frame painted after this could land on top of the exact picture. */
  end(): void {
    clearImmediate(this.#next);
  }

  #paint(jpeg: Uint8Array, { area, visible }: Placement): void {
    const { screen } = this.#console;
    const frame = this.#decode(jpeg);
    if (!frame) return;
    // The visible parts of a window do not overlap, so together they are no larger than it.
    let room = area.width * area.height;
    for (const rect of visible) {
      const part = intersect(intersect(rect, area), screen.framebuffer.bounds);
      room -= part.width * part.height;
      if (isEmpty(part) || room < 0) continue;
      drawStretched(screen.framebuffer, frame, area, part);
      screen.damaged(part);
    }
  }

  /** Each frame stands alone, so a damaged one costs only itself. */
  #decode(jpeg: Uint8Array): Framebuffer | undefined {
    try {
      return this.#codec.decode(jpeg, this.#frameSize);
    } catch (error) {
      if (!this.#warned) this.#console.log.warn({ err: error }, 'video frame skipped');
      this.#warned = true;
      return undefined;
    }
  }
}
