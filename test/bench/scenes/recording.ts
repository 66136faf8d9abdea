import { stat, writeFile } from 'node:fs/promises';
import type { Page } from '@playwright/test';
import { launchGateway } from '../../support/gateway.ts';
import { seededRandom, wrongPixels } from '../../support/pictures.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { fileParts } from '../../support/screen-recordings.ts';
import { scrolling } from '../artwork/motions.ts';
import { HOUR_MS, workingHour } from '../artwork/working-hour.ts';
import { preparePlayback } from '../measure/playback.ts';
import { median } from '../measure/statistics.ts';
import { atMost, figure, type Scene } from './scene.ts';

const RANDOM_SEEKS = 30;

/** From moving the slider until the display frame after the picture has followed. */
const seek = (page: Page, ms: number): Promise<number> =>
  page.evaluate(`(async () => {
    const slider = document.querySelector('[aria-label=Position]');
    const start = performance.now();
    slider.value = ${ms};
    slider.dispatchEvent(new Event('input'));
    do await new Promise(requestAnimationFrame);
    while (document.querySelector('.player-stage').ariaBusy === 'true');
    await new Promise(requestAnimationFrame);
    return performance.now() - start;
  })()`);

export const seeking: Scene = {
  name: 'seek',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const { entries, opening, typed, hardest, roundMs } = await workingHour(stage.studio);
    const scratch = scratchFolder();
    stage.defer(scratch.close);
    const path = scratch.path('hour.vrdprec');
    await writeFile(path, fileParts(entries, HOUR_MS));
    const gateway = await launchGateway(
      scratch.config({ demo: false, virtualbox: { local: false }, recordings: { folder: '.' } }),
    );
    stage.defer(() => gateway.close());
    const player = { port: gateway.port, path: `/?token=${gateway.token}#/recordings/hour` };
    const { tab } = await stage.open(player, opening);

    const random = seededRandom(stage.studio.parameters.seed);
    const inSomeRound = (ms: number) => ms + random(HOUR_MS / roundMs) * roundMs;
    const times: number[] = [];
    while (times.length < RANDOM_SEEKS) times.push(await seek(tab.page, random(HOUR_MS)));
    const usual = median(times);
    for (const ms of hardest) times.push(await seek(tab.page, inSomeRound(ms)));

    await seek(tab.page, inSomeRound(typed.at));
    const shown = await (await tab.photograph(opening))();
    if (wrongPixels(shown, typed.picture) > 0) throw new Error('A seek ended on the wrong picture.');
    return [
      figure("Recording: a seek in an hour's, median", usual, 'ms'),
      figure('Recording: the slowest seek', Math.max(...times), 'ms', atMost(1000)),
      figure('Recording: an hour without a pause', (await stat(path)).size / 1e6, 'MB'),
    ];
  },
};

/** What a recorder costs the viewer, against the `scroll` scene. */
export const recordedScroll: Scene = {
  name: 'recorded-scroll',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const motion = await scrolling(stage.studio);
    const { servers, product } = await stage.start(motion.opening);
    const play = await preparePlayback(servers[0], motion);
    const { tab } = await stage.open(product, motion.opening);
    await tab.page.getByRole('button', { name: 'Record' }).click();
    await tab.page.getByRole('button', { name: 'Stop recording' }).waitFor();
    await tab.enter();
    const { framesPerSecond } = await (await play(tab, product)).judge();
    return [figure('Recording: frames of scrolling meanwhile', framesPerSecond, '/s')];
  },
};
