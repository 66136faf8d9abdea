import { ProtocolError } from '../../bytes/protocol-error.ts';
import type { Framebuffer } from '../../screen/framebuffer.ts';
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
/** Black, too. */
const OPAQUE = 0xff << 24;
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
const FIRST_SPECIAL = Special.mask3;
define(Special.mask3, MASKED, 8);
define(Special.mask5, MASKED, 8);
define(Special.white, COLOUR, 1);
define(Special.black, COLOUR, 1);

const malformed = (problem: string) => new ProtocolError('RLE bitmap', problem);

/** The stream is copied here, where reading it by words needs no view of its own. */
const input = new Uint8Array(0x10000 + 4);
const words = new DataView(input.buffer);

/** Read big-endian, the bytes B, G, R are already a framebuffer's pixel. */
const pixel24 = (at: number) => (words.getInt32(at) >> 8) | OPAQUE;

/**
 * Interleaved RLE (MS-RDPBCGR 3.1.9) of less than 64 kB, straight into `rect` of the target, bottom row
 * first. Pixels are as `pixelAt` gives them. All that VirtualBox shows passes here, hence one long loop.
 */
export function decodeRle(stream: Uint8Array, pixelBytes: number, target: Framebuffer, rect: Rect): void {
  input.set(stream);
  const inputEnd = stream.length;
  const { pixels } = target;
  const stride = target.width | 0;
  const width = rect.width | 0;
  const lastRowStart = (rect.y * stride + rect.x) | 0;
  const firstRowStart = (lastRowStart + (rect.height - 1) * stride) | 0;
  let out = firstRowStart;
  let rowEnd = out + width;
  let at = 0;
  let foreground = ~OPAQUE;
  let firstRow = true;
  let afterBackground = false;

  while (at < inputEnd) {
    if (out === rowEnd && rowEnd - width > lastRowStart) {
      rowEnd -= stride;
      out = rowEnd - width;
    }
    if (firstRow && out < firstRowStart) {
      firstRow = false;
      afterBackground = false;
    }
    const first = input[at++]!;
    let kind = KINDS[first]!;
    let length = LENGTHS[first]!;
    const lengthBytes = LENGTH_BYTES[first]!;
    if (lengthBytes > 0) {
      length += lengthBytes === 1 ? input[at]! : words.getUint16(at, true);
      at += lengthBytes;
      if (at > inputEnd) throw malformed('ends within a run');
    }
    // Two background runs in a row stand for one foreground pixel between them.
    const insertsForeground = afterBackground && kind === BACKGROUND;
    afterBackground = kind === BACKGROUND;

    // The short way, for nearly all of VirtualBox's runs.
    const runEnd = out + length;
    if (pixelBytes === 3 && runEnd <= rowEnd) {
      if (kind === IMAGE && at + 3 * length <= inputEnd) {
        for (; out < runEnd; out++, at += 3) pixels[out] = pixel24(at);
        continue;
      }
      if (kind === BACKGROUND && !firstRow && !insertsForeground) {
        for (; out < runEnd; out++) pixels[out] = pixels[out + stride]!;
        continue;
      }
      if (kind === COLOUR && first < FIRST_SPECIAL && at + 3 <= inputEnd) {
        for (const colour = pixel24(at); out < runEnd; out++) pixels[out] = colour;
        at += 3;
        continue;
      }
    }

    if (kind >= SETS_FOREGROUND) {
      if (kind === INVALID) throw malformed(`code ${first} does not exist`);
      foreground = pixelAt(input, at, pixelBytes) & ~OPAQUE;
      at += pixelBytes;
      kind -= SETS_FOREGROUND;
    }
    const operands = at;
    if (first < FIRST_SPECIAL) at += operandBytes(kind, length, pixelBytes);
    if (at > inputEnd) throw malformed('ends within a run');
    if (kind === DITHERED) length *= 2;
    for (let i = 0; i < length; i++, out++) {
      if (out === rowEnd) {
        if (rowEnd - width === lastRowStart) throw malformed('has more pixels than its size');
        rowEnd -= stride;
        out = rowEnd - width;
      }
      if (kind >= COLOUR) pixels[out] = colourOf(first, kind, operands, i, pixelBytes);
      else {
        const lit = kind === BACKGROUND ? insertsForeground && i === 0 : isLit(first, kind, operands, i);
        pixels[out] = (firstRow ? OPAQUE : pixels[out + stride]!) ^ (lit ? foreground : 0);
      }
    }
  }

  // Windows leaves out what lies beyond the edge of its screen.
  if (out < rowEnd) pixels.fill(OPAQUE, out, rowEnd);
  const rowsLeft = (rowEnd - width - lastRowStart) / stride;
  if (rowsLeft > 0) target.fill({ ...rect, height: rowsLeft }, OPAQUE);
}

function operandBytes(kind: number, length: number, pixelBytes: number): number {
  if (kind === IMAGE) return length * pixelBytes;
  if (kind === MASKED) return (length + 7) >> 3;
  return kind === COLOUR ? pixelBytes : kind === DITHERED ? 2 * pixelBytes : 0;
}

/** Pixel `i` of a run that carries its own colours. */
function colourOf(first: number, kind: number, operands: number, i: number, pixelBytes: number): number {
  if (first >= FIRST_SPECIAL) return first === Special.white ? WHITE : OPAQUE;
  const index = kind === IMAGE ? i : kind === DITHERED ? i & 1 : 0;
  return pixelAt(input, operands + index * pixelBytes, pixelBytes);
}

/** Whether pixel `i` of a foreground or masked run takes the foreground. */
function isLit(first: number, kind: number, operands: number, i: number): boolean {
  if (kind === FOREGROUND) return true;
  const mask = first === Special.mask3 ? 3 : first === Special.mask5 ? 5 : input[operands + (i >> 3)]!;
  return ((mask >> (i & 7)) & 1) !== 0;
}
