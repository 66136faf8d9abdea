import type { VrdpServer } from '../../support/vrdp-server/vrdp-server.ts';
import type { Motion } from '../artwork/motions.ts';
import type { Guest } from '../guest/guest.ts';
import type { Running } from '../products/product.ts';
import { framesShown, latticeOver } from './lattice.ts';
import { cpuMs } from './processes.ts';
import type { Tab } from './tab.ts';

/** Readies a motion on a simulated server, and returns a function that plays it once to a tab. */
export const preparePlayback = async (server: VrdpServer, motion: Motion) =>
  playback(await server.prepare(motion), motion);

export function playback(animation: Pick<Guest, 'play'>, motion: Motion) {
  const lattice = latticeOver(motion.area);

  return async (tab: Tab, product: Running) => {
    await tab.watch('motion', lattice, 'frame');
    const cpuBefore = cpuMs(product.pids());
    const start = Date.now();
    await animation.play();
    const end = Date.now();
    const cpu = cpuMs(product.pids()) - cpuBefore;

    /** Takes some computing, so it is left until nothing else is being timed. */
    async function judge() {
      const sightings = (await tab.sightings('motion')).filter(({ at }) => at <= end);
      const { count, arrivals } = framesShown(motion, lattice, sightings);
      return {
        frames: count,
        framesPerSecond: (count * 1000) / (end - start),
        /** How old each frame was when it showed, in order of showing. */
        ages: arrivals.toSorted((a, b) => a.at - b.at).map(({ at, due }) => at - start - due),
      };
    }
    return { start, end, cpu, judge };
  };
}
