import { scrolling } from '../artwork/motions.ts';
import type { Studio } from '../artwork/studio.ts';
import { echoDelays, MEAN_PAUSE_MS } from '../measure/echo.ts';
import { playback } from '../measure/playback.ts';
import { growth, median, quantile } from '../measure/statistics.ts';
import { atMost, figure, type Scene } from './scene.ts';

/** A queue needs time to build up. */
const TIMES_AS_LONG = 3;
const ALLOWED_OVER_ROUND_TRIP_MS = 100;
/** One of the server's flushes: less than this cannot be told from chance. */
const ALLOWED_GROWTH_MS = 20;
/** The typing has to end before the scrolling does. */
const TYPING_SHARE = 0.85;

let longer: Studio | undefined;

/** Typing while the guest scrolls. */
export const slowLink: Scene = {
  name: 'slow-link',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const { linkMegabits, linkRoundTripMs, seed } = stage.studio.parameters;
    const seconds = stage.studio.parameters.seconds * TIMES_AS_LONG;
    longer ??= stage.studio.varied({ seconds });
    const motion = await scrolling(longer);
    const { guest, product } = await stage.startGuest(motion);
    const { tab } = await stage.open(product, motion.opening, {
      bitsPerSecond: linkMegabits * 1e6,
      roundTripMs: linkRoundTripMs,
    });
    await tab.enter();

    const keys = Math.floor((TYPING_SHARE * seconds * 1000) / MEAN_PAUSE_MS);
    const [played, delays] = await Promise.all([
      playback(guest, motion)(tab, product),
      echoDelays(guest, tab, 'key', keys, seed),
    ]);
    const { framesPerSecond, ages } = await played.judge();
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
