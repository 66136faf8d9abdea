import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { seededRandom } from '../../support/pictures.ts';

/** From the far distance to the plane of focus: the blur, and the leaves' least radius and number a megapixel. */
const DEPTHS = [
  { blur: 9, radius: 40, density: 300 },
  { blur: 3, radius: 10, density: 250 },
  { blur: 0.9, radius: 4, density: 250 },
];
const LARGEST_RADIUS = 220;

/**
 * The "dead leaves" model of natural images: shaded shapes that hide one another, with radii that
 * follow a power law. It has a photograph's edges at every scale, which noise alone lacks. The numbers are set
 * so that a 1280x720 frame costs what a typical photograph does: about 60 kB as JPEG, 1 MB as PNG.
 */
export function deadLeaves({ width, height }: Size, seed: number) {
  const random = seededRandom(seed);
  const fraction = () => (random(1 << 20) + 1) / (1 << 20);
  return DEPTHS.map(({ blur, radius, density }) => ({
    blur,
    leaves: Array.from({ length: (density * width * height) / 1e6 }, () => {
      const [x, y, light] = [random(width), random(height), 20 + random(55)];
      const tint = `${40 + 90 * Math.sin(x / 500 + y / 300 + seed) + random(50)} ${10 + random(35)}%`;
      return {
        x,
        y,
        radius: Math.min(radius / Math.sqrt(fraction()), LARGEST_RADIUS),
        flatness: 0.3 + 0.7 * fraction(),
        angle: Math.PI * fraction(),
        lit: `hsl(${tint} ${light + 12}%)`,
        shaded: `hsl(${tint} ${light - 12}%)`,
      };
    }),
  }));
}

/** Adds a surface's fine texture and a sensor's noise, which decide what a lossless codec can do. */
export function addTexture(picture: Framebuffer, seed: number): Framebuffer {
  const random = seededRandom(seed);
  const bytes = new Uint8ClampedArray(picture.bytes.buffer);
  const above = new Float32Array(picture.width);
  for (let y = 0, at = 0; y < picture.height; y++) {
    for (let x = 0, left = 0; x < picture.width; x++, at += 4) {
      left = above[x] = 0.45 * (left + above[x]) + (random(9) - 4) / 3;
      for (let colour = 0; colour < 3; colour++) bytes[at + colour] += left + (random(16) - 7.5) / 10;
    }
  }
  return picture;
}

/** Mixes two pixels, two colours at a time. `weight` is the second's share of 256. */
function mix(a: number, b: number, weight: number): number {
  const redBlue = ((a & 0xff00ff) * (256 - weight) + (b & 0xff00ff) * weight) >>> 8;
  const green = ((a & 0xff00) * (256 - weight) + (b & 0xff00) * weight) >>> 8;
  return 0xff000000 | (redBlue & 0xff00ff) | (green & 0xff00);
}

/** How much larger than a frame the filmed picture must be. */
export const FILM_MARGIN = 1.5;

/** What a camera sees as it drifts, turns and zooms over a picture, so that no frame is a shifted copy of another. */
export function film(scenery: Framebuffer, size: Size, seconds: number): Framebuffer {
  const frame = new Framebuffer(size);
  const { pixels, width } = scenery;
  const zoom = 1 + 0.1 * Math.sin(seconds * 0.7);
  const turn = 0.05 * Math.sin(seconds * 0.9) * Math.min(size.height / size.width, size.width / size.height);
  const [cos, sin] = [zoom * Math.cos(turn), zoom * Math.sin(turn)];
  const centreX = width / 2 + 0.15 * size.width * Math.sin(seconds * 0.6);
  const centreY = scenery.height / 2 + 0.15 * size.height * Math.cos(seconds * 0.6);
  const fixed = (value: number) => Math.round(value * 0x10000);
  const [stepU, stepV] = [fixed(cos), fixed(sin)];
  for (let y = 0, at = 0; y < size.height; y++) {
    let u = fixed(centreX - (cos * size.width) / 2 - sin * (y - size.height / 2));
    let v = fixed(centreY - (sin * size.width) / 2 + cos * (y - size.height / 2));
    for (let x = 0; x < size.width; x++, u += stepU, v += stepV) {
      const from = (v >> 16) * width + (u >> 16);
      const across = (u >> 8) & 0xff;
      const upper = mix(pixels[from], pixels[from + 1], across);
      const lower = mix(pixels[from + width], pixels[from + width + 1], across);
      frame.pixels[at++] = mix(upper, lower, (v >> 8) & 0xff);
    }
  }
  return frame;
}
