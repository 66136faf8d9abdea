import { readFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { Framebuffer, rgb } from '../../protocol/screen/framebuffer.ts';

export function decodePng(bytes) {
  const png = PNG.sync.read(Buffer.from(bytes));
  return new Framebuffer(png, new Uint8Array(png.data).buffer);
}

export const readPng = (path) => decodePng(readFileSync(path));

/** How many pixels are off by more than `tolerance` in some colour; all of them if the sizes differ. */
export function wrongPixels(actual, expected, tolerance = 0) {
  if (actual.width !== expected.width || actual.height !== expected.height) return expected.pixels.length;
  let wrong = 0;
  for (let i = 0; i < expected.pixels.length; i++) {
    if (actual.pixels[i] === expected.pixels[i]) continue;
    const off = (channel) => Math.abs(actual.bytes[i * 4 + channel] - expected.bytes[i * 4 + channel]);
    if (Math.max(off(0), off(1), off(2), off(3)) > tolerance) wrong++;
  }
  return wrong;
}

/** Whole numbers below a bound, the same ones for the same seed. */
export function seededRandom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % bound;
  };
}

export function drawn(size, colourAt) {
  const picture = new Framebuffer(size);
  for (let y = 0, at = 0; y < size.height; y++) {
    for (let x = 0; x < size.width; x++) picture.pixels[at++] = colourAt(x, y);
  }
  return picture;
}

/** Lines of made-up glyphs in a few shades. */
export function textPicture(size, seed = 0) {
  const random = seededRandom(seed);
  const shades = [16, 16, 16, 90, 170, 230].map((level) => rgb(level, level, level + 8));
  const glyphs = Array.from({ length: 40 }, () => Array.from({ length: 8 * 16 }, () => shades[random(6)]));
  const columns = Math.ceil(size.width / 8);
  const text = Array.from({ length: columns * Math.ceil(size.height / 16) }, () => glyphs[random(40)]);
  return drawn(size, (x, y) => text[(y >> 4) * columns + (x >> 3)][(y & 15) * 8 + (x & 7)]);
}

/** Smooth colour with grain, as in a photograph. */
export function photoPicture(size, seed = 0) {
  const random = seededRandom(seed);
  const phase = random(1000);
  const wave = (turn) => Math.round(124 + 110 * Math.sin(turn + phase)) + random(8);
  return drawn(size, (x, y) => rgb(wave(x / 23 + y / 41), wave(x / 37 - y / 19), wave(x / 53 + y / 29)));
}

/** A gradient, a text window, a photograph and a plain bar: something for every encoding. */
export function desktopPicture(size, seed = 0) {
  const { width, height } = size;
  const picture = drawn(size, (_, y) => rgb((seed * 40) & 255, 60 + ((y >> 3) & 63), 140));
  const text = textPicture({ width: width >> 1, height: height >> 1 }, seed);
  const photo = photoPicture({ width: width >> 2, height: height >> 2 }, seed);
  picture.draw(text, text.bounds, { x: width >> 4, y: height >> 4 });
  picture.draw(photo, photo.bounds, { x: (width * 5) >> 3, y: height >> 1 });
  picture.fill({ x: 0, y: height - (height >> 4), width, height: height >> 4 }, rgb(32, 32, 36));
  return picture;
}

/** Each pixel is the mean of a square of the picture's, or of what the edge leaves of one. */
export function shrunkPicture(picture, factor) {
  const small = new Framebuffer({
    width: Math.ceil(picture.width / factor),
    height: Math.ceil(picture.height / factor),
  });
  const sums = new Uint32Array(small.bytes.length);
  const counts = new Uint32Array(small.pixels.length);
  for (let at = 0; at < picture.pixels.length; at++) {
    const [x, y] = [at % picture.width, Math.floor(at / picture.width)];
    const to = Math.floor(y / factor) * small.width + Math.floor(x / factor);
    counts[to]++;
    for (let channel = 0; channel < 4; channel++) sums[4 * to + channel] += picture.bytes[4 * at + channel];
  }
  small.bytes.set(sums.map((sum, at) => sum / counts[at >> 2]));
  return small;
}
