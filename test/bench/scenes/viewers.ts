import { setTimeout as sleep } from 'node:timers/promises';
import { wrongPixels } from '../../support/pictures.ts';
import { scrolling } from '../artwork/motions.ts';
import { preparePlayback } from '../measure/playback.ts';
import { cpuMs, memoryMegabytes } from '../measure/processes.ts';
import { median } from '../measure/statistics.ts';
import { SETTLE_MS, type Stage } from '../stage.ts';
import { atLeast, atMost, figure, type Scene } from './scene.ts';

/** Two plays of one scene differ by this much on their own. */
const UNCHANGED = 0.9;
/** Room for the echoes that keep a connection alive, and for nothing else. */
const HIDDEN_KILOBYTES = 1;
const RETURN_MS = 1000;
/** V8 tidies its heap once after a start, which is not the hidden tab's doing. */
const AT_REST_MS = 20_000;

/** A console that is ready to scroll, with one person in it. */
async function scrollingConsole(stage: Stage) {
  const motion = await scrolling(stage.studio);
  const { servers, product } = await stage.start(motion.opening);
  const play = await preparePlayback(servers[0], motion);
  const { tab } = await stage.open(product, motion.opening);
  await tab.enter();
  return { motion, server: servers[0], product, tab, play: () => play(tab, product) };
}

async function watchScrolling(stage: Stage, besideStalled: boolean) {
  const { motion, product, play } = await scrollingConsole(stage);
  if (besideStalled) (await stage.open(product, motion.opening)).tab.link.stall();
  const { framesPerSecond, ages } = await (await play()).judge();
  const megabytes = memoryMegabytes(product.pids());
  await stage.clear();
  return { framesPerSecond, age: median(ages), megabytes };
}

export const stalledViewer: Scene = {
  name: 'stalled-viewer',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const alone = await watchScrolling(stage, false);
    const beside = await watchScrolling(stage, true);
    return [
      figure(
        'Beside a stalled viewer: frames, against alone',
        beside.framesPerSecond / alone.framesPerSecond,
        'x',
        atLeast(UNCHANGED),
      ),
      figure('Beside a stalled viewer: added age of a frame', beside.age - alone.age, 'ms'),
      figure('Beside a stalled viewer: added memory', beside.megabytes - alone.megabytes, 'MB'),
    ];
  },
};

export const hiddenTab: Scene = {
  name: 'hidden-tab',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const motion = await scrolling(stage.studio);
    const { guest, product } = await stage.startGuest(motion);
    const { tab } = await stage.open(product, motion.opening);
    await tab.enter();
    await tab.setHidden(true);
    await sleep(AT_REST_MS);

    const [start, cpuBefore] = [Date.now(), cpuMs(product.pids())];
    await guest.play();
    const load = (100 * (cpuMs(product.pids()) - cpuBefore)) / (Date.now() - start);
    const bytes = tab.link.bytes(start);
    const truth = await guest.screenshot();

    const returnedAt = Date.now();
    const [shownAt] = await Promise.all([tab.shows(truth), tab.setHidden(false)]);
    await sleep(returnedAt + RETURN_MS - Date.now());
    const develop = await tab.photograph(truth);
    return [
      figure('Hidden tab, scrolling: bytes', bytes / 1000, 'kB', atMost(HIDDEN_KILOBYTES)),
      figure('Hidden tab, scrolling: gateway CPU', load, '% of a core', atMost(3)),
      figure('Hidden tab: reconnections', tab.link.openings.length - 1, '', atMost(0)),
      figure('Hidden tab: return to current picture', shownAt - returnedAt, 'ms'),
      figure('Hidden tab: pixels wrong 1 s after return', wrongPixels(await develop(), truth), '', atMost(0)),
    ];
  },
};

/** One viewer is a browser. The others do not decode, or this would measure the machine's browsers. */
export const manyViewers: Scene = {
  name: 'many-viewers',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const { viewers } = stage.studio.parameters;
    const { product, play } = await scrollingConsole(stage);
    const memoryBefore = memoryMegabytes(product.pids());
    const others = await Promise.all(Array.from({ length: viewers - 1 }, () => product.attach(0)));
    await sleep(SETTLE_MS);

    const framesBefore = others.map(({ frames }) => frames);
    const { start, end, cpu, judge } = await play();
    const fewest = Math.min(...others.map(({ frames }, i) => frames - framesBefore[i]));
    const title = `${viewers} viewers, scrolling`;
    return [
      figure(
        `${title}: still connected`,
        1 + others.filter(({ connected }) => connected).length,
        '',
        atLeast(viewers),
      ),
      figure(`${title}: frames in the browser`, (await judge()).framesPerSecond, '/s'),
      figure(`${title}: updates to the slowest other`, (fewest * 1000) / (end - start), '/s'),
      figure(`${title}: gateway CPU`, (100 * cpu) / (end - start), '% of a core'),
      figure(
        `${title}: memory per further viewer`,
        (memoryMegabytes(product.pids()) - memoryBefore) / others.length,
        'MB',
      ),
    ];
  },
};
