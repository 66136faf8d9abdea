import { echoDelays } from '../measure/echo.ts';
import { median, quantile } from '../measure/statistics.ts';
import { atMost, figure, type Scene, timesGuacamole } from './scene.ts';

const TRIALS = 21;
const UNTOUCHED_TRIALS = 9;

export const latency: Scene = {
  name: 'latency',
  group: 'compare',
  async run(stage) {
    const { seed } = stage.studio.parameters;
    const desktop = await stage.studio.desktop();
    const { servers, product } = await stage.start(desktop);
    const { tab } = await stage.open(product, desktop);
    const untouched = await echoDelays(servers[0], tab, 'guest', UNTOUCHED_TRIALS, seed);
    await tab.enter();
    const keys = await echoDelays(servers[0], tab, 'key', TRIALS, seed);
    const unprompted = await echoDelays(servers[0], tab, 'guest', TRIALS, seed);
    return [
      figure('Key press to canvas', median(keys), 'ms', timesGuacamole(atMost(0.45))),
      figure('Key press to canvas, 90th percentile', quantile(keys, 0.9), 'ms'),
      figure('Unprompted change to canvas', median(unprompted), 'ms', timesGuacamole(atMost(0.35))),
      figure('Unprompted change to canvas, before any input', median(untouched), 'ms'),
    ];
  },
};
