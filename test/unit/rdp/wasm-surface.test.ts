import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { wasmSurface } from '../../../gateway/sources/rdp/wasm-surface.ts';
import { decodeRle } from '../../../protocol/rdp/graphics/rle.ts';
import { BLACK, Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { seededRandom, wrongPixels } from '../../support/pictures.ts';

const SIZE = { width: 70, height: 40 };

/** The first bytes of the short and long forms, the longest short one, and the operands' bytes for a length. */
const RUNS = [
  [0x00, 0xf0, 31, () => 0],
  [0x20, 0xf1, 31, () => 0],
  [0x40, 0xf2, 31, (length) => (length + 7) >> 3],
  [0x60, 0xf3, 31, () => 3],
  [0x80, 0xf4, 31, (length) => 3 * length],
  [0xc0, 0xf6, 15, () => 3],
  [0xd0, 0xf7, 15, (length) => 3 + ((length + 7) >> 3)],
  [0xe0, 0xf8, 15, () => 6],
];

/** Runs of every kind and form, which make exactly so many pixels. */
function streamOf(pixels, random) {
  const bytes = [];
  for (let left = pixels; left > 0; ) {
    if (random(6) === 0) {
      const first = left < 8 ? 0xfd + random(2) : [0xf9, 0xfa, 0xfd, 0xfe][random(4)];
      bytes.push(first);
      left -= first < 0xfd ? 8 : 1;
      continue;
    }
    const [short, long, most, operands] = RUNS[random(3) === 0 ? 0 : random(RUNS.length)];
    const [isMasked, each] = [short === 0x40 || short === 0xd0, short === 0xe0 ? 2 : 1];
    const length = Math.min(random(random(2) ? 12 : 100), Math.floor(left / each));
    if (length === 0 || random(4) === 0) bytes.push(long, length, 0);
    else if (isMasked) bytes.push(...(length % 8 === 0 ? [short + length / 8] : [short, length - 1]));
    else bytes.push(...(length <= most ? [short + length] : [short, length - most - 1]));
    for (let count = operands(length); count > 0; count--) bytes.push(random(256));
    left -= length * each;
  }
  return Uint8Array.from(bytes);
}

it('draws what the plain decoder draws, or leaves a damaged bitmap to it', () => {
  const { framebuffer, drawRle } = wasmSurface(SIZE);
  // Both lie inside a larger memory.
  const plain = new Framebuffer(SIZE, new ArrayBuffer(framebuffer.bytes.length + 12), 12);
  plain.fill(plain.bounds, BLACK);
  const tiles = fc.record({
    x: fc.nat(30),
    y: fc.nat(20),
    width: fc.integer({ min: 4, max: 40 }),
    height: fc.integer({ min: 1, max: 20 }),
  });
  const property = fc.property(tiles, fc.nat(), fc.boolean(), (tile, seed, isDamaged) => {
    const random = seededRandom(seed);
    let stream = streamOf(tile.width * tile.height, random);
    if (isDamaged && random(2)) stream[random(stream.length)] = random(256);
    else if (isDamaged) stream = stream.subarray(0, random(stream.length));
    if (drawRle(stream, tile)) decodeRle(stream, 3, plain, tile);
    else expect(isDamaged).toBe(true);
    expect(wrongPixels(framebuffer, plain)).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 2000) });
});

it('is a plain one where WebAssembly cannot be had', () => {
  vi.stubGlobal('WebAssembly', undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  expect(wasmSurface(SIZE)).toEqual({ framebuffer: new Framebuffer(SIZE) });
});
