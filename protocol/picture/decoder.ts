import { ProtocolError } from '../bytes/protocol-error.ts';
import { Reader } from '../bytes/reader.ts';
import { BLACK, Framebuffer } from '../screen/framebuffer.ts';
import { contains, type Rect, type Size, sameSize } from '../screen/geometry.ts';
import { Workload } from '../screen/workload.ts';
import { CELL, CellGrid } from './cell-grid.ts';
import { CACHE_SLOTS, Command, readRect } from './format/commands.ts';
import { extendDictionary, NO_DICTIONARY } from './format/dictionary.ts';
import { IndexedDecoder } from './format/indexed.ts';
import { decodeSmooth, smoothBytes } from './format/smooth.ts';
import type { Frame } from './messages.ts';

/** Raw inflate, which throws rather than produce more than `maxBytes`. */
export type Inflate = (deflated: Uint8Array, maxBytes: number, dictionary: Uint8Array) => Uint8Array;

const CACHE_COLUMNS = 64;
/** Many times what the encoder writes. Deflate would let a small frame hold millions. */
const MAX_COMMANDS_PER_CELL = 64;

/** A viewer's picture, and all that it keeps between frames. */
export class PictureDecoder {
  picture = new Framebuffer({ width: 1, height: 1 });
  readonly #inflate: Inflate;
  readonly #indexed = new IndexedDecoder();
  #dictionary = NO_DICTIONARY;
  #cache: Framebuffer | undefined;
  #blank: Framebuffer | undefined;

  constructor(inflate: Inflate) {
    this.#inflate = inflate;
  }

  /** Spares the next fresh frame the wait for new memory, if it has this size. */
  expect(size: Size): void {
    this.#blank = new Framebuffer(size);
  }

  /** Takes the frame's JPEGs already decoded, and returns the places that it drew. */
  apply(frame: Frame, jpegs: readonly Framebuffer[]): Rect[] {
    if (frame.fresh) {
      this.picture = this.#blank && sameSize(this.#blank, frame) ? this.#blank : new Framebuffer(frame);
      this.#blank = undefined;
    } else if (!sameSize(frame, this.picture))
      throw new ProtocolError('frame', 'its size changed unannounced');
    if (!frame.continues) {
      this.#indexed.clear();
      this.#dictionary = NO_DICTIONARY;
    }

    const commands = this.#unpack(frame.commands, this.#dictionary);
    const residuals = this.#unpack(frame.residuals, NO_DICTIONARY);
    this.#dictionary = extendDictionary(this.#dictionary, commands);
    const drawn = this.#run(
      new Reader(commands, 'frame commands'),
      new Reader(residuals, 'frame residuals'),
      [...jpegs],
    );
    return frame.fresh ? [this.picture.bounds] : drawn;
  }

  #unpack(section: Uint8Array, dictionary: Uint8Array): Uint8Array {
    if (section.length === 0) return section;
    try {
      // A pixel in a new colour takes four bytes; the rest is room for the commands around them.
      return this.#inflate(section, this.picture.pixels.length * 6 + 4096, dictionary);
    } catch (error) {
      throw new ProtocolError('frame', `cannot be inflated: ${(error as Error).message}`);
    }
  }

  #run(input: Reader, residuals: Reader, jpegs: Framebuffer[]): Rect[] {
    const { picture } = this;
    const grid = new CellGrid(picture);
    const drawn: Rect[] = [];
    const workload = new Workload();
    let cell = 0;

    while (input.remaining > 0) {
      if (drawn.length > grid.count * MAX_COMMANDS_PER_CELL) throw input.error('there are too many');
      const command = input.u8();
      if (command === Command.remember || command === Command.recall) {
        cell = (cell + input.u16()) & 0xffff;
        if (cell >= grid.count || !grid.isWhole(cell)) throw input.error(`cell ${cell} is not on the screen`);
        const rect = grid.span(cell, cell);
        const slot = readSlot(input);
        workload.add(rect);
        this.#cache ??= newCache();
        if (command === Command.remember) this.#cache.draw(picture, rect, slot);
        else {
          picture.draw(this.#cache, slot, rect);
          drawn.push(rect);
        }
        continue;
      }

      const rect = readRect(input, picture.bounds);
      workload.add(rect);
      drawn.push(rect);
      switch (command) {
        case Command.fill:
          picture.fill(rect, input.i32() | BLACK);
          break;
        case Command.move: {
          const from = { ...rect, x: rect.x - input.i16(), y: rect.y - input.i16() };
          if (!contains(picture.bounds, from)) throw input.error('a move comes from off the screen');
          picture.move(from, rect);
          break;
        }
        case Command.indexed:
          this.#indexed.decode(input, picture, rect);
          break;
        case Command.smooth:
          decodeSmooth(residuals.bytes(smoothBytes(rect)), picture, rect);
          break;
        case Command.jpeg: {
          const jpeg = jpegs.shift();
          if (!jpeg || !sameSize(jpeg, rect)) throw input.error('a JPEG is missing or has another size');
          picture.draw(jpeg, jpeg.bounds, rect);
          break;
        }
        default:
          throw input.error(`command ${command} does not exist`);
      }
    }
    return drawn;
  }
}

/** Laid over untouched memory, which the system provides only as slots fill. */
function newCache(): Framebuffer {
  const size = { width: CACHE_COLUMNS * CELL, height: (CACHE_SLOTS / CACHE_COLUMNS) * CELL };
  return new Framebuffer(size, new ArrayBuffer(size.width * size.height * 4));
}

function readSlot(input: Reader): Rect {
  const slot = input.u16();
  if (slot >= CACHE_SLOTS) throw input.error(`cache slot ${slot} does not exist`);
  return {
    x: (slot % CACHE_COLUMNS) * CELL,
    y: Math.floor(slot / CACHE_COLUMNS) * CELL,
    width: CELL,
    height: CELL,
  };
}
