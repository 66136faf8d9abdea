import { describe, expect, test } from 'vitest';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { framesShown, latticeOver, resembles, sample } from '../../bench/measure/lattice.ts';
import { growth, median } from '../../bench/measure/statistics.ts';
import { readParameters } from '../../bench/parameters.ts';
import { table } from '../../bench/report.ts';
import { atLeast, atMost, figure, timesGuacamole } from '../../bench/scenes/scene.ts';
import { photoPicture } from '../../support/pictures.ts';

describe('counting the frames that reach a canvas', () => {
  const pictures = [1, 2, 3, 4, 5].map((seed) => photoPicture({ width: 200, height: 120 }, seed));
  const [opening] = pictures;
  const area = opening.bounds;
  const steps = [1, 2, 3, 4].map((picture) => ({
    at: picture * 20,
    copies: [{ picture, from: area, to: area }],
  }));
  const lattice = latticeOver(area);
  const count = (...shown) =>
    framesShown(
      { opening, pictures, steps, area },
      lattice,
      shown.map((samples, at) => ({ at, samples })),
    ).count;
  const frames = pictures.map((picture) => sample(lattice, picture));
  const lossy = (samples) => samples.map((green) => green & ~7);

  test('counts those that were shown, and no skipped one', () => {
    expect(count(...frames)).toBe(4);
    expect(count(frames[2], frames[4])).toBe(2);
    expect(count(frames[0])).toBe(0);
  });

  test('counts a frame once if it comes in pieces or is refined', () => {
    const upperHalf = frames[0].slice();
    upperHalf.set(frames[1].subarray(0, upperHalf.length / 2));
    expect(count(upperHalf)).toBe(0.5);
    expect(count(upperHalf, frames[1])).toBe(1);
    expect(count(lossy(frames[1]), frames[1])).toBe(1);
  });

  test('takes a lossy picture for whole, but not one with a part missing', () => {
    const partial = new Framebuffer(area);
    partial.draw(opening, { ...area, height: 110 });
    expect(resembles(lossy(frames[0]), frames[0])).toBe(true);
    expect(resembles(sample(lattice, partial), frames[0])).toBe(false);
  });
});

test('a change that never shows is not dropped from the statistics', () => {
  expect(median([10, Infinity, Infinity])).toBe(Infinity);
  expect(growth([10, 20, Infinity])).toBe(Infinity);
});

test('the table judges medians, and relative targets only beside Guacamole', () => {
  const times = [30, 10, 20].map((ms) => figure('Time', ms, 'ms', timesGuacamole(atMost(0.25))));
  const ours = [...times, figure('Frames', 19, '/s', atLeast(20))];
  const rows = (theirs) => table(ours, theirs).replace(/ +/g, ' ').split('\n').slice(2);
  expect(rows([figure('Time', 100, 'ms')])).toEqual([
    '| Time | 20 ms (10 to 30) | 100 ms | 0.2x | at most 0.25x Guacamole | met |',
    '| Frames | 19 /s | | | at least 20 /s | MISSED |',
  ]);
  expect(rows([])[0]).toBe('| Time | 20 ms (10 to 30) | at most 0.25x Guacamole | |');
});

test('parameters are typed, and a bad one is named', () => {
  expect(readParameters(['font=serif', 'offset=3', 'wallpaper=true'])).toMatchObject({
    font: 'serif',
    offset: 3,
    wallpaper: true,
  });
  expect(() => readParameters(['speed=2'])).toThrow('No parameter is called "speed"');
  expect(() => readParameters(['stepMs=0'])).toThrow('stepMs takes a whole number from 1.');
  expect(() => readParameters(['wallpaper=yes'])).toThrow('wallpaper is true or false.');
});
