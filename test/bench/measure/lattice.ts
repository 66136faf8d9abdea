import type { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Point, Rect } from '../../../protocol/screen/geometry.ts';
import type { Motion } from '../artwork/motions.ts';

/** The centres of a grid of square cells: enough pixels to tell pictures apart, and cheap to read. */
export interface Lattice extends Point {
  readonly columns: number;
  readonly rows: number;
  /** Odd, so that a cell has a centre pixel. */
  readonly stride: number;
}

/** The green of a lattice's pixels, as the canvas had them at one moment. */
export interface Sighting {
  readonly at: number;
  readonly samples: Uint8Array;
}

const MOST_SAMPLES = 6000;
const BANDS = 4;
/** How far lossy coding may move a sample, and the share of samples that it may move further. */
const LOSSY_ERROR = 32;
const LOSSY_OUTLIERS = 0.002;

export function latticeOver({ x, y, width, height }: Rect): Lattice {
  const stride = Math.ceil(Math.sqrt((width * height) / MOST_SAMPLES)) | 1;
  return { x, y, columns: Math.floor(width / stride), rows: Math.floor(height / stride), stride };
}

/** Overwrites the samples that a copy of `from` to `to` would cover. */
function overlay(
  samples: Uint8Array,
  lattice: Lattice,
  picture: Framebuffer,
  from: Rect,
  to: Point,
): Uint8Array {
  const { columns, stride } = lattice;
  for (let i = 0; i < samples.length; i++) {
    const x = lattice.x + (i % columns) * stride + (stride >> 1) - to.x;
    const y = lattice.y + Math.floor(i / columns) * stride + (stride >> 1) - to.y;
    if (x < 0 || y < 0 || x >= from.width || y >= from.height) continue;
    samples[i] = picture.bytes[((from.y + y) * picture.width + from.x + x) * 4 + 1];
  }
  return samples;
}

export const sample = (lattice: Lattice, picture: Framebuffer): Uint8Array =>
  overlay(new Uint8Array(lattice.columns * lattice.rows), lattice, picture, picture.bounds, picture.bounds);

/** Whether this is the whole picture, be it still lossy. */
export function resembles(seen: Uint8Array, expected: Uint8Array): boolean {
  const outliers = seen.filter((value, i) => Math.abs(value - expected[i]) > LOSSY_ERROR);
  return outliers.length <= LOSSY_OUTLIERS * seen.length;
}

function distance(a: Uint8Array, b: Uint8Array, start: number, end: number): number {
  let sum = 0;
  for (let i = start; i < end; i++) sum += Math.abs(a[i] - b[i]);
  return sum;
}

/**
 * Finds which of the guest's frames reached the canvas. Each horizontal band of each sighting is matched
 * to the nearest of the guest's frames, and counts only if that is a later one than the band showed before.
 * So a frame that arrives in pieces counts once, and a lossy frame that is refined counts once.
 */
export function framesShown(motion: Motion, lattice: Lattice, sightings: Sighting[]) {
  const frames = [sample(lattice, motion.opening)];
  for (const { copies } of motion.steps) {
    const samples = frames.at(-1)!.slice();
    for (const { picture, from, to } of copies) overlay(samples, lattice, motion.pictures[picture], from, to);
    frames.push(samples);
  }

  /** `due` is when the guest drew the frame, counted from the start of the motion. */
  const arrivals: { at: number; due: number }[] = [];
  let changes = 0;
  for (let band = 0; band < BANDS; band++) {
    const [start, end] = [band, band + 1].map(
      (edge) => Math.floor((lattice.rows * edge) / BANDS) * lattice.columns,
    );
    const distinct = [...frames.keys()].filter(
      (i) => i === 0 || distance(frames[i], frames[i - 1], start, end) > 0,
    );
    changes += distinct.length - 1;
    let showing = 0;
    for (const { at, samples } of sightings) {
      const candidates = distinct.filter((i) => i >= showing);
      const distances = candidates.map((i) => distance(samples, frames[i], start, end));
      const nearest = candidates[distances.indexOf(Math.min(...distances))];
      if (nearest > showing) arrivals.push({ at, due: motion.steps[nearest - 1].at });
      showing = nearest;
    }
  }
  return { count: (arrivals.length / changes) * motion.steps.length, arrivals };
}
