import { ProtocolError } from '../../bytes/protocol-error.ts';
import { BLACK, type Framebuffer } from '../../screen/framebuffer.ts';
import type { Rect } from '../../screen/geometry.ts';
import { pixelAt } from './colours.ts';

/** What a run paints. "Background" is the pixel in the row before; "foreground" is that XOR a colour. */
const BACKGROUND = 0;
const FOREGROUND = 1;
const MASKED = 2;
const COLOUR = 3;
const IMAGE = 4;
const DITHERED = 5;

const WHITE = -1;
const SETS_FOREGROUND = 8;
const INVALID = 15;

/** For each first byte: the kind of run, perhaps with `SETS_FOREGROUND`. */
const KINDS = new Uint8Array(256).fill(INVALID);
/** For each first byte: the run's length, or what to add to the length that follows. */
const LENGTHS = new Uint8Array(256);
/** For each first byte: how many bytes of length follow. */
const LENGTH_BYTES = new Uint8Array(256);

function define(first: number, kind: number, length: number, lengthBytes = 0): void {
  KINDS[first] = kind;
  LENGTHS[first] = length;
  LENGTH_BYTES[first] = lengthBytes;
}

/** MS-RDPBCGR 2.2.9.1.1.3.1.2.4: the first byte of the short form, how many it spans, and the long form. */
for (const [kind, first, span, long] of [
  [BACKGROUND, 0x00, 32, 0xf0],
  [FOREGROUND, 0x20, 32, 0xf1],
  [MASKED, 0x40, 32, 0xf2],
  [COLOUR, 0x60, 32, 0xf3],
  [IMAGE, 0x80, 32, 0xf4],
  [FOREGROUND | SETS_FOREGROUND, 0xc0, 16, 0xf6],
  [MASKED | SETS_FOREGROUND, 0xd0, 16, 0xf7],
  [DITHERED, 0xe0, 16, 0xf8],
] as const) {
  const masked = (kind & ~SETS_FOREGROUND) === MASKED;
  define(first, kind, masked ? 1 : span, 1);
  for (let count = 1; count < span; count++) define(first + count, kind, masked ? count * 8 : count);
  define(long, kind, 0, 2);
}

/** Runs whose mask or colour is implied by their first byte. */
const Special = { mask3: 0xf9, mask5: 0xfa, white: 0xfd, black: 0xfe } as const;
define(Special.mask3, MASKED, 8);
define(Special.mask5, MASKED, 8);
define(Special.white, COLOUR, 1);
define(Special.black, COLOUR, 1);

const malformed = (problem: string) => new ProtocolError('RLE bitmap', problem);

/**
 * Interleaved RLE (MS-RDPBCGR 3.1.9), straight into `rect` of the target, bottom row first. Pixels are
 * as `pixelAt` gives them. Every pixel that VirtualBox sends passes here, hence the one long function.
 */
export function decodeRle(input: Uint8Array, pixelBytes: number, target: Framebuffer, rect: Rect): void {
  const { pixels, width: stride } = target;
  const { width } = rect;
  let unpainted = width * rect.height;
  const firstRowEnd = unpainted - width;
  let out = (rect.y + rect.height - 1) * stride + rect.x;
  let rowEnd = out + width;
  let at = 0;
  let foreground = WHITE & ~BLACK;
  let firstRow = true;
  let afterBackground = false;

  while (at < input.length) {
    if (firstRow && unpainted <= firstRowEnd) {
      firstRow = false;
      afterBackground = false;
    }
    const first = input[at++]!;
    let kind = KINDS[first]!;
    let length = LENGTHS[first]!;
    const lengthBytes = LENGTH_BYTES[first]!;
    if (lengthBytes > 0) {
      if (at + lengthBytes > input.length) throw malformed('ends within a run');
      length += lengthBytes === 1 ? input[at]! : input[at]! | (input[at + 1]! << 8);
      at += lengthBytes;
    }
    if (kind >= SETS_FOREGROUND) {
      if (kind === INVALID) throw malformed(`code ${first} does not exist`);
      if (at + pixelBytes > input.length) throw malformed('ends within a run');
      foreground = pixelAt(input, at, pixelBytes) & ~BLACK;
      at += pixelBytes;
      kind -= SETS_FOREGROUND;
    }

    // The run's operands lie from `operands` up to the new `at`.
    let operands = at;
    if (first < Special.mask3) {
      if (kind === IMAGE) at += length * pixelBytes;
      else if (kind === COLOUR) at += pixelBytes;
      else if (kind === MASKED) at += (length + 7) >> 3;
      else if (kind === DITHERED) {
        at += 2 * pixelBytes;
        length *= 2;
      }
      if (at > input.length) throw malformed('ends within a run');
    }
    unpainted -= length;
    if (unpainted < 0) throw malformed('has more pixels than its size');

    for (let done = 0; done < length; ) {
      if (out === rowEnd) {
        rowEnd -= stride;
        out = rowEnd - width;
      }
      const count = Math.min(length - done, rowEnd - out);
      const end = out + count;

      if (kind === IMAGE) {
        for (; out < end; out++, operands += pixelBytes) pixels[out] = pixelAt(input, operands, pixelBytes);
      } else if (kind === COLOUR) {
        const colour =
          first < Special.white
            ? pixelAt(input, operands, pixelBytes)
            : first === Special.white
              ? WHITE
              : BLACK;
        for (; out < end; out++) pixels[out] = colour;
      } else if (kind === BACKGROUND) {
        // Two background runs in a row stand for one foreground pixel between them.
        if (afterBackground && done === 0)
          pixels[out] = (firstRow ? BLACK : pixels[out + stride]!) ^ foreground;
        if (afterBackground && done === 0) out++;
        if (firstRow) for (; out < end; out++) pixels[out] = BLACK;
        else for (; out < end; out++) pixels[out] = pixels[out + stride]!;
      } else if (kind === DITHERED) {
        for (let i = done; out < end; out++, i++)
          pixels[out] = pixelAt(input, operands + (i & 1) * pixelBytes, pixelBytes);
      } else {
        for (let i = done; out < end; out++, i++) {
          const mask =
            kind === FOREGROUND
              ? 0xff
              : first === Special.mask3
                ? 3
                : first === Special.mask5
                  ? 5
                  : input[operands + (i >> 3)]!;
          pixels[out] = (firstRow ? BLACK : pixels[out + stride]!) ^ ((mask >> (i & 7)) & 1 ? foreground : 0);
        }
      }
      done += count;
    }
    afterBackground = kind === BACKGROUND;
  }

  // Windows leaves out what lies beyond the edge of its screen.
  for (; unpainted > 0; unpainted--) {
    if (out === rowEnd) {
      rowEnd -= stride;
      out = rowEnd - width;
    }
    pixels[out++] = BLACK;
  }
}
