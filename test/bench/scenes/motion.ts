import { setTimeout as sleep } from 'node:timers/promises';
import { wrongPixels } from '../../support/pictures.ts';
import { dragging, type Motion, playingVideo, scrolling } from '../artwork/motions.ts';
import type { Studio } from '../artwork/studio.ts';
import { playback } from '../measure/playback.ts';
import { median } from '../measure/statistics.ts';
import { atLeast, atMost, figure, type Scene, type Target, timesGuacamole } from './scene.ts';

interface Targets {
  readonly frames: Target;
  readonly bytes?: Target;
  readonly cpu?: Target;
}

function motionScene(title: string, create: (studio: Studio) => Promise<Motion>, targets: Targets): Scene {
  return {
    name: title.toLowerCase(),
    group: 'compare',
    async run(stage) {
      const motion = await create(stage.studio);
      const { guest, product } = await stage.startGuest(motion);
      const play = playback(guest, motion);
      const { tab } = await stage.open(product, motion.opening);
      await tab.enter();

      const { start, end, cpu, judge } = await play(tab, product);
      const photographs = [];
      for (const ms of [1000, 2000]) {
        await sleep(end + ms - Date.now());
        photographs.push(await tab.photograph(motion.opening));
      }
      const bytes = tab.link.bytes(start);
      const { frames, framesPerSecond, ages } = await judge();
      const truth = await guest.screenshot();
      const wrong = async (develop) => (100 * wrongPixels(await develop(), truth)) / truth.pixels.length;
      return [
        figure(`${title}: frames`, framesPerSecond, '/s', targets.frames),
        figure(`${title}: bytes, until 2 s after`, bytes / 1000, 'kB', targets.bytes),
        figure(`${title}: age of a frame when shown`, median(ages), 'ms'),
        figure(`${title}: gateway CPU per frame shown`, cpu / frames, 'ms', targets.cpu),
        figure(`${title}: pixels wrong 1 s after`, await wrong(photographs[0]), '%', atMost(0)),
        figure(`${title}: pixels wrong 2 s after`, await wrong(photographs[1]), '%'),
      ];
    },
  };
}

export const scroll = motionScene('Scroll', scrolling, {
  frames: timesGuacamole(atLeast(6)),
  bytes: timesGuacamole(atMost(0.25)),
  cpu: timesGuacamole(atMost(0.12)),
});

export const drag = motionScene('Drag', dragging, {
  frames: timesGuacamole(atLeast(3.3)),
});

export const video = motionScene('Video', playingVideo, {
  frames: atLeast(20),
  bytes: timesGuacamole(atMost(1)),
});
