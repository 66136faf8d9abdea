import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { BurstTimer } from '../../../gateway/channels/picture/burst-timer.ts';

const TILE = 128 * 80;

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** Plays steps, each a number of milliseconds to wait or something to do. Returns how many tiles each frame held. */
function framesOf(...steps) {
  const frames = [];
  let tiles = 0;
  const timer = new BurstTimer(() => {
    frames.push(tiles);
    tiles = 0;
  });
  const actions = {
    tile() {
      tiles++;
      timer.drew(TILE);
    },
    band() {
      tiles++;
      timer.drew(3840 * 216);
    },
    end: () => timer.frameEnded(),
    blank: () => timer.blanked(4 * TILE),
  };
  for (const step of steps.join(' ').split(' ')) {
    if (actions[step]) actions[step]();
    else vi.advanceTimersByTime(Number(step));
  }
  return frames;
}

it('a pause ends a frame', () => {
  expect(framesOf('tile 1 tile 20 tile 20')).toEqual([2, 1]);
});

it('a server that never pauses is cut where its frames end', () => {
  expect(framesOf(...Array(3).fill('tile 2 tile 2 tile 2 tile 2 tile 2 end'))).toEqual([5, 5, 5]);
});

it('in a motion, a frame waits for the tail that the server holds back, but not for ever', () => {
  expect(framesOf('end tile tile tile 20 end tile tile 15 tile 10 end tile 40')).toEqual([3, 3, 1]);
});

it('a large frame gets more time to arrive', () => {
  const slowly = (part) => `${`${part} 20 `.repeat(8)}end`;
  const second = (part) => framesOf(`end ${`${part} `.repeat(8)}10 end`, slowly(part)).slice(1);
  expect(second('tile')).toHaveLength(2);
  expect(second('band')).toEqual([8]);
});

it('a blank screen waits for its repaint, and is shown if none comes', () => {
  expect(framesOf('blank 200 tile tile 100 tile tile 10')).toEqual([4]);
  expect(framesOf('blank 150 blank 150 blank 150')).toEqual([0]);
});
