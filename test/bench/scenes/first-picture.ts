import { resting } from '../artwork/motions.ts';
import { atMost, figure, type Scene, timesGuacamole } from './scene.ts';

/** From navigating to the page, on a product and a browser that have shown nothing yet. */
export const firstPicture: Scene = {
  name: 'first-picture',
  group: 'compare',
  async run(stage) {
    const motion = await resting(stage.studio);
    const { product } = await stage.startGuest(motion);
    const { tab, openedAt, shownAt } = await stage.open(product, motion.opening);
    const [askedAt] = tab.link.openings;
    return [
      figure('First picture: time', shownAt - openedAt, 'ms', timesGuacamole(atMost(0.2))),
      figure('First picture: of that, the page', askedAt - openedAt, 'ms'),
      figure('First picture: bytes', tab.link.bytes(askedAt, shownAt) / 1000, 'kB'),
      figure(
        'First picture: bytes, with the second after',
        tab.link.bytes(askedAt) / 1000,
        'kB',
        timesGuacamole(atMost(0.65)),
      ),
    ];
  },
};
