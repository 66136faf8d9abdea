import { scrolling } from '../artwork/motions.ts';
import { echoDelays, MEAN_PAUSE_MS } from '../measure/echo.ts';
import { preparePlayback } from '../measure/playback.ts';
import { growth, median, quantile } from '../measure/statistics.ts';
import { atMost, figure, type Scene } from './scene.ts';

/** A queue needs time to build up. */
const TIMES_AS_LONG = 3;
const ALLOWED_OVER_ROUND_TRIP_MS = 100;
/** One of the server's flushes: less than this cannot be told from chance. */
const ALLOWED_GROWTH_MS = 20;
/** The typing has to end before the scrolling does. */
const TYPING_SHARE = 0.85;

/** Typing while the guest scrolls. */
export const slowLink: Scene = {
  name: 'slow-link',
  group: 'limits',
  async run(stage) {
    const { linkMegabits, linkRoundTripMs, seed } = stage.studio.parameters;
    const seconds = stage.studio.parameters.seconds * TIMES_AS_LONG;
    const motion = await scrolling(stage.studio.varied({ seconds }));
    const { servers, product } = await stage.start(motion.opening);
    const play = await preparePlayback(servers[0], motion);
    const { tab } = await stage.open(product, motion.opening, {
      bitsPerSecond: linkMegabits * 1e6,
      roundTripMs: linkRoundTripMs,
    });
    await tab.enter();

    const keys = Math.floor((TYPING_SHARE * seconds * 1000) / MEAN_PAUSE_MS);
    const [playback, delays] = await Promise.all([
      play(tab, product),
      echoDelays(servers[0], tab, 'key', keys, seed),
    ]);
    const { framesPerSecond, ages } = await playback.judge();
    const title = `${linkMegabits} Mbit/s, ${linkRoundTripMs} ms, scrolling`;
    return [
      figure(
        `${title}: key press to canvas`,
        median(delays),
        'ms',
        atMost(linkRoundTripMs + ALLOWED_OVER_ROUND_TRIP_MS),
      ),
      figure(`${title}: the same, 90th percentile`, quantile(delays, 0.9), 'ms'),
      figure(`${title}: its growth in ${seconds} s`, growth(delays), 'ms', atMost(ALLOWED_GROWTH_MS)),
      figure(`${title}: frames`, framesPerSecond, '/s'),
      figure(`${title}: age of a frame when shown`, median(ages), 'ms'),
    ];
  },
};
