import { scrolling } from '../artwork/motions.ts';
import { preparePlayback } from '../measure/playback.ts';
import { memoryMegabytes } from '../measure/processes.ts';
import type { Stage } from '../stage.ts';
import { atMost, figure, type Scene } from './scene.ts';

const SCALE = 2;

async function costsAt(scale: number, stage: Stage) {
  const { width, height, scrollWidth, scrollHeight } = stage.studio.parameters;
  const motion = await scrolling(
    stage.studio.varied({
      width: width * scale,
      height: height * scale,
      scrollWidth: scrollWidth * scale,
      scrollHeight: scrollHeight * scale,
    }),
  );
  const { servers, product } = await stage.start(motion.opening);
  const play = await preparePlayback(servers[0], motion);
  const empty = memoryMegabytes(product.pids());
  const { tab, shownAt } = await stage.open(product, motion.opening);
  await tab.enter();
  const { cpu, judge } = await play(tab, product);
  const megabytes = memoryMegabytes(product.pids()) - empty;
  const { frames, framesPerSecond } = await judge();
  await stage.clear();
  const name = `${width * scale}x${height * scale}`;
  return {
    name,
    firstPicture: shownAt - tab.link.openings[0],
    cpu: cpu / frames,
    megabytes,
    framesPerSecond,
  };
}

/** The scrolling scene with twice the width and height. */
export const largeScreen: Scene = {
  name: 'large-screen',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const small = await costsAt(1, stage);
    const large = await costsAt(SCALE, stage);
    const grown = (label: string, cost: string) =>
      figure(
        `${large.name} against ${small.name}: ${label}`,
        large[cost] / small[cost],
        'x',
        atMost(SCALE ** 2),
      );
    return [
      grown('time to first picture', 'firstPicture'),
      grown('CPU per frame shown', 'cpu'),
      grown('memory of the console', 'megabytes'),
      figure(`${large.name}, scrolling: frames`, large.framesPerSecond, '/s'),
    ];
  },
};
