import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../support/pictures.ts';
import { CELL, DARK, type Guest } from '../guest/guest.ts';
import type { Sighting } from './lattice.ts';
import type { Tab } from './tab.ts';

/** Longer than the server's 100 ms of haste after input, and uneven, so as to meet its clocks at every phase. */
const PAUSE_MS = { least: 170, spread: 100 };
export const MEAN_PAUSE_MS = PAUSE_MS.least + PAUSE_MS.spread / 2;
const ECHO_TIMEOUT_MS = 20_000;

/**
 * Times the guest's cells on their way to the canvas, lit at each key press or of its own accord.
 * A change that never shows has an infinite delay.
 */
export async function echoDelays(
  guest: Guest,
  tab: Tab,
  cause: 'key' | 'guest',
  count: number,
  seed: number,
) {
  const random = seededRandom(seed);
  const paintTimes: number[] = [];
  const cells = { x: 0, y: 0, columns: count, rows: 1, stride: CELL };
  guest.clearCells();
  await tab.watch('echo', cells, 'timer');
  await tab.sightingsUntil(
    'echo',
    ({ samples }) => samples.every((green) => green < 2 * DARK),
    ECHO_TIMEOUT_MS,
  );
  await tab.watch('echo', cells, 'timer');
  for (let i = 0; i < count; i++) {
    await sleep(PAUSE_MS.least + random(PAUSE_MS.spread));
    if (cause === 'key') await tab.page.keyboard.press('KeyA');
    else {
      paintTimes.push(Date.now());
      guest.lightCell();
    }
  }

  const isLit = (cell: number) => (sighting: Sighting) => sighting.samples[cell] > 127;
  const sightings = await tab.sightingsUntil('echo', isLit(count - 1), ECHO_TIMEOUT_MS);
  const causes = cause === 'key' ? await tab.keyTimes() : paintTimes;
  return causes.map((at, cell) => (sightings.find(isLit(cell))?.at ?? Number.POSITIVE_INFINITY) - at);
}
