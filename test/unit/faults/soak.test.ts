import { expect, it } from 'vitest';
import { judge } from '../../soak/verdict.ts';

const census = (changes = {}) => ({
  ...{
    heap: 30,
    buffers: 4,
    resident: 130,
    sockets: 3,
    timers: 5,
    listeners: 140,
    lifetimes: 3,
    functions: 28_000,
  },
  ...changes,
});

it('the soak fails on what stays behind or keeps rising, and not on a cache that fills or a spike', () => {
  const grown = (heaps, after) =>
    judge({ before: census(), underLoad: heaps.map((heap) => census({ heap })), after: census(after) }).grown;
  const steady = [30, 40, 50, 50, 50, 50, 50, 90, 50];
  expect(grown(steady)).toEqual([]);
  expect(grown(steady, { timers: 6, listeners: 141 })).toEqual(['Timers', 'Listeners']);
  expect(grown([30, 32, 34, 36, 38, 40, 42, 44, 46])).toEqual(['Heap, MB']);
});
