import { atMost, figure, type Scene, timesGuacamole } from './scene.ts';

/** From the request for the console's WebSocket, on a product and a page that have shown nothing yet. */
export const firstPicture: Scene = {
  name: 'first-picture',
  group: 'compare',
  async run(stage) {
    const desktop = await stage.studio.desktop();
    const { product } = await stage.start(desktop);
    const { tab, shownAt } = await stage.open(product, desktop);
    const [askedAt] = tab.link.openings;
    return [
      figure('First picture: time', shownAt - askedAt, 'ms', timesGuacamole(atMost(0.25))),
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
