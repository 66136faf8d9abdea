import { expect, it } from 'vitest';
import { NotchCounter } from '../../../web/console/pointer/wheel.ts';

const PIXELS = { deltaMode: 0 };
const LINES = { deltaMode: 1 };

it.each([
  ['a wheel in Chromium', { ...PIXELS, deltaY: 120 }, 3, 100, 3],
  ['a slow wheel on macOS', { ...PIXELS, deltaY: 4 }, 3, 400, 3],
  ['a trackpad', { ...PIXELS, deltaY: 1 }, 100, 8, 2],
  ['a wheel in Firefox, at six lines a click', { ...LINES, deltaY: 6, wheelDeltaY: -120 }, 3, 100, 3],
  ['a wheel at one line a click', { ...LINES, deltaY: 1 }, 3, 100, 3],
  ['a wheel with eight steps a click', { ...LINES, deltaY: 0.375, wheelDeltaY: -15 }, 24, 10, 3],
  ['an absurd distance', { ...PIXELS, deltaY: 1e9 }, 1, 0, 20],
])('%s', (_, event, events, intervalMs, notches) => {
  for (const sign of [1, -1]) {
    const counter = new NotchCounter();
    const counts = Array.from({ length: events }, (_, index) =>
      counter.count({ ...event, deltaY: sign * event.deltaY, timeStamp: index * intervalMs }),
    );
    expect(counts.reduce((sum, count) => sum + count)).toBe(-sign * notches);
  }
});
