import { setTimeout as sleep } from 'node:timers/promises';
import { shownMessage } from '../../../protocol/picture/messages.ts';
import { launchGateway } from '../../support/gateway.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { startServer } from '../../support/server.ts';
import { scrolling } from '../artwork/motions.ts';
import { cpuMs, memoryMegabytes } from '../measure/processes.ts';
import { atLeast, atMost, figure, type Scene } from './scene.ts';

const WINDOW = { width: 1920, height: 1080 };
/** How often VirtualBox sends while it has no input. */
const FLUSH_MS = 100;
const REST_MS = 3000;

/** In the page: counts, for each socket, the frames that have reached the canvas. */
function countFrames(type) {
  const { send } = WebSocket.prototype;
  window.shown = new Map();
  WebSocket.prototype.send = function (data) {
    if (data[0] === type) shown.set(this, (shown.get(this) ?? 0) + 1);
    send.call(this, data);
  };
}

/** The page's own wall. One server stands for all the guests, and the gateway has a connection to it for each. */
export const wall: Scene = {
  name: 'wall',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const {
      tiles,
      width,
      height,
      tileScrollWidth: scrollWidth,
      tileScrollHeight: scrollHeight,
    } = stage.studio.parameters;
    const motion = await scrolling(stage.studio.varied({ scrollWidth, scrollHeight, stepMs: FLUSH_MS }));
    const server = await startServer({ monitors: [{ width, height }], connections: 'multi' });
    stage.defer(() => server.close());
    server.paint(motion.opening);
    const animation = await server.prepare(motion);

    const scratch = scratchFolder();
    const targets = Array.from({ length: tiles }, (_, index) => [`pc-${index}`, `127.0.0.1:${server.port}`]);
    const gateway = await launchGateway(scratch.config({ targets: Object.fromEntries(targets) })).finally(
      scratch.close,
    );
    stage.defer(() => gateway.close());
    const page = await stage.newPage(WINDOW);
    await page.addInitScript(countFrames, shownMessage.type);
    await page.goto(`${gateway.link}#/wall`);
    const frames = () => page.evaluate(() => [...shown.values()]);
    while ((await frames()).length < tiles) await sleep(250);
    await sleep(REST_MS);

    async function during(work: () => Promise<unknown>) {
      const before = { frames: await frames(), cpu: cpuMs([gateway.pid]), at: Date.now() };
      await work();
      const [cpu, ms] = [cpuMs([gateway.pid]) - before.cpu, Date.now() - before.at];
      const rates = (await frames()).map((count, index) => (1000 * (count - before.frames[index])) / ms);
      return { load: (100 * cpu) / ms, slowest: Math.min(...rates) };
    }
    const idle = await during(() => sleep(REST_MS));
    const megabytes = memoryMegabytes([gateway.pid]);
    const busy = await during(() => animation.play());
    const title = `${tiles} tiles scrolling ${scrollWidth}x${scrollHeight}`;
    return [
      figure(`${tiles} idle tiles: gateway CPU`, idle.load, '% of a core', atMost(10)),
      figure(`${tiles} idle tiles: memory`, megabytes, 'MB'),
      figure(`${title}: frames of the slowest`, busy.slowest, '/s', atLeast(2)),
      figure(`${title}: gateway CPU`, busy.load, '% of a core'),
    ];
  },
};
