import { Reader } from '../../../../protocol/bytes/reader.ts';
import { HEAD_BYTES } from '../../../../protocol/recording/format.ts';
import type { Point, Size } from '../../../../protocol/screen/geometry.ts';
import { FramePainter } from '../../../console/index.ts';
import { Player, type PlayerSource } from '../player.ts';

/** The stretch of a recording that becomes a video. */
export interface Part {
  readonly fromMs: number;
  readonly toMs: number;
  readonly speed: number;
}

/** What H.264's level 5.1 holds, and players take. */
const LARGEST: Size = { width: 4096, height: 2304 };
const ARROW = 'M0 0v17l4-4 3 7 3-1-3-7h6z';
/** A frame message's type, width and height. */
const FRAME_HEAD_BYTES = 5;

/** Shows a part of a recording, with its pointer, on a canvas of one size. */
export class Projector {
  readonly canvas = document.createElement('canvas');
  /** Of the video. */
  readonly durationMs: number;
  /** Whether some of what was shown stood still because the file is damaged. */
  damaged = false;
  readonly #part: Part;
  readonly #screen = document.createElement('canvas');
  readonly #painter = new FramePainter(this.#screen);
  readonly #player: Player;
  #painted = false;
  #pointer: Point | undefined;

  constructor(source: PlayerSource, part: Part, size: Size) {
    Object.assign(this.canvas, size);
    this.durationMs = Math.ceil((part.toMs - part.fromMs) / part.speed);
    this.#part = part;
    this.#player = new Player(source, (messages) => {
      this.#painted = true;
      return this.#painter.paint(messages);
    });
  }

  /** Goes to a moment of the video, and says whether it looks different. */
  async moveTo(ms: number): Promise<boolean> {
    const { fromMs, toMs, speed } = this.#part;
    const { failure, damaged, pointer } = this.#player;
    await this.#player.seek(Math.min(fromMs + ms * speed, toMs));
    if (failure.value) throw failure.value;
    this.damaged ||= damaged.value;
    const changed = this.#painted || pointer.value !== this.#pointer;
    this.#painted = false;
    this.#pointer = pointer.value;
    return changed;
  }

  /** A screen of another size keeps its pixels where it fits, in the middle. */
  draw(): void {
    const { canvas } = this;
    const { width, height } = this.#screen;
    const scale = Math.min(1, canvas.width / width, canvas.height / height);
    const margin = (room: number, length: number) => Math.floor((room - length * scale) / 2);
    const context = canvas.getContext('2d', { alpha: false })!;
    context.reset();
    context.setTransform(scale, 0, 0, scale, margin(canvas.width, width), margin(canvas.height, height));
    context.drawImage(this.#screen, 0, 0);
    if (!this.#pointer) return;
    context.translate(this.#pointer.x, this.#pointer.y);
    context.fillStyle = 'white';
    context.fill(new Path2D(ARROW));
    context.stroke(new Path2D(ARROW));
  }

  close(): void {
    this.#painter.close();
  }
}

/** Room for the largest screen in the part, in even numbers. Each new size begins with a key frame. */
export async function videoSize(source: PlayerSource, part: Part, signal: AbortSignal): Promise<Size> {
  const { keyFrames } = source;
  const indexAt = (ms: number) =>
    Math.max(
      0,
      keyFrames.findLastIndex(({ at }) => at <= ms),
    );
  let [width, height] = [1, 1];
  for (const { offset } of keyFrames.slice(indexAt(part.fromMs), indexAt(part.toMs) + 1)) {
    signal.throwIfAborted();
    const frame = new Reader(await source.read(offset + HEAD_BYTES, FRAME_HEAD_BYTES), 'key frame');
    frame.skip(1);
    width = Math.max(width, frame.u16());
    height = Math.max(height, frame.u16());
  }
  const scale = Math.min(1, LARGEST.width / width, LARGEST.height / height);
  const even = (length: number) => 2 * Math.ceil(Math.round(length * scale) / 2);
  return { width: even(width), height: even(height) };
}
