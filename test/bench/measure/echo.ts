import { setTimeout as sleep } from 'node:timers/promises';
import { rgb } from '../../../protocol/screen/framebuffer.ts';
import { drawn, seededRandom } from '../../support/pictures.ts';
import type { VrdpServer } from '../../support/vrdp-server/vrdp-server.ts';
import type { Sighting } from './lattice.ts';
import type { Tab } from './tab.ts';

const CELL = 15;
const DARK = 16;
const KEY = { name: 'KeyA', scancode: 0x1e };
/** Longer than the server's 100 ms of haste after input, and uneven, so as to meet its clocks at every phase. */
const PAUSE_MS = { least: 170, spread: 100 };
export const MEAN_PAUSE_MS = PAUSE_MS.least + PAUSE_MS.spread / 2;
const ECHO_TIMEOUT_MS = 20_000;

const block = (cells: number, level: number) =>
  drawn({ width: cells * CELL, height: CELL }, () => rgb(level, level, level));

/**
 * Times small changes on their way to the canvas. The guest lights one cell after another along the top
 * edge of its screen, as a terminal echoes characters: at each key press, or of its own accord.
 * A change that never shows has an infinite delay.
 */
export async function echoDelays(
  server: VrdpServer,
  tab: Tab,
  cause: 'key' | 'guest',
  count: number,
  seed: number,
) {
  const random = seededRandom(seed);
  const lit = block(1, 255);
  const paintTimes: number[] = [];
  const paintNext = () => server.paint(lit, { x: (paintTimes.push(Date.now()) - 1) * CELL, y: 0 });
  const echo = (byte: number) => byte === KEY.scancode && paintNext();

  const cells = { x: 0, y: 0, columns: count, rows: 1, stride: CELL };
  server.paint(block(count, DARK));
  await tab.watch('echo', cells, 'timer');
  await tab.sightingsUntil(
    'echo',
    ({ samples }) => samples.every((green) => green < 2 * DARK),
    ECHO_TIMEOUT_MS,
  );
  await tab.watch('echo', cells, 'timer');
  server.on('key', echo);
  for (let i = 0; i < count; i++) {
    await sleep(PAUSE_MS.least + random(PAUSE_MS.spread));
    if (cause === 'key') await tab.page.keyboard.press(KEY.name);
    else paintNext();
  }

  const isLit = (cell: number) => (sighting: Sighting) => sighting.samples[cell] > 127;
  const sightings = await tab.sightingsUntil('echo', isLit(count - 1), ECHO_TIMEOUT_MS);
  server.off('key', echo);
  const causes = cause === 'key' ? await tab.keyTimes() : paintTimes;
  return causes.map((at, cell) => (sightings.find(isLit(cell))?.at ?? Number.POSITIVE_INFINITY) - at);
}
