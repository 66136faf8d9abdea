import { resting } from '../artwork/motions.ts';
import { echoDelays } from '../measure/echo.ts';
import { median, quantile } from '../measure/statistics.ts';
import { atMost, figure, type Scene, timesGuacamole } from './scene.ts';

const TRIALS = 21;

export const latency: Scene = {
  name: 'latency',
  group: 'compare',
  async run(stage) {
    const { seed } = stage.studio.parameters;
    const motion = await resting(stage.studio);
    const { guest, product } = await stage.startGuest(motion);
    const { tab } = await stage.open(product, motion.opening);
    await tab.focus();
    const untouched = await echoDelays(guest, tab, 'key', TRIALS, seed);
    await tab.enter();
    const keys = await echoDelays(guest, tab, 'key', TRIALS, seed);
    const unprompted = await echoDelays(guest, tab, 'guest', TRIALS, seed);
    return [
      figure('Key press to canvas', median(keys), 'ms', timesGuacamole(atMost(0.45))),
      figure('Key press to canvas, 90th percentile', quantile(keys, 0.9), 'ms'),
      figure(
        'Key press to canvas, before any pointer move',
        median(untouched),
        'ms',
        timesGuacamole(atMost(0.45)),
      ),
      figure('Unprompted change to canvas', median(unprompted), 'ms'),
    ];
  },
};
