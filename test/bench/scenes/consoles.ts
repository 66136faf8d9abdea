import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { resting } from '../artwork/motions.ts';
import { cpuMs, memoryMegabytes } from '../measure/processes.ts';
import type { BlindViewer, Running } from '../products/product.ts';
import { atLeast, atMost, figure, type Scene, timesGuacamole } from './scene.ts';

const FURTHER_CONSOLES = 10;
const REST_MS = 3000;
const GROWTH = 10;
const SMALL = { width: 800, height: 600 };

/** Opens consoles one after another until there are `count`, lets them come to rest, and takes the totals. */
async function openUpTo(count: number, product: Running, viewers: BlindViewer[]) {
  while (viewers.length < count) viewers.push(await product.attach(viewers.length));
  await sleep(REST_MS);
  const pids = product.pids();
  return { megabytes: memoryMegabytes(pids), resident: memoryMegabytes(pids, 'Rss'), cpu: cpuMs(pids) };
}

async function idleLoad(product: Running): Promise<number> {
  const before = cpuMs(product.pids());
  await sleep(REST_MS);
  return (100 * (cpuMs(product.pids()) - before)) / REST_MS;
}

/** With a browser at the console, which has seen the desktop. */
export const memory: Scene = {
  name: 'memory',
  group: 'compare',
  async run(stage) {
    const motion = await resting(stage.studio);
    const { product } = await stage.startGuest(motion);
    await stage.open(product, motion.opening);
    await sleep(REST_MS);
    return [
      figure('Memory with one console', memoryMegabytes(product.pids()), 'MB', timesGuacamole(atMost(1.8))),
    ];
  },
};

/** Pages that are the process's alone and written to, which do not depend on what else runs. */
export const privateMemory: Scene = {
  name: 'private-memory',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const idle = spawn(process.execPath, ['--eval', 'setInterval(() => {}, 1000)']);
    stage.defer(() => idle.kill());
    const { product } = await stage.start(await stage.studio.varied(SMALL).desktop());
    await openUpTo(1, product, []);
    const [ours, nodes] = [product.pids(), [idle.pid!]].map((pids) => memoryMegabytes(pids, 'Private_Dirty'));
    const title = `Private memory with one console of ${SMALL.width}x${SMALL.height}`;
    return [
      figure(title, ours, 'MB'),
      figure(`${title}, against an idle Node`, ours / nodes, 'x', atMost(10)),
    ];
  },
};

export const furtherConsoles: Scene = {
  name: 'further-consoles',
  group: 'compare',
  async run(stage) {
    const { product } = await stage.start(await stage.studio.desktop(), 1 + FURTHER_CONSOLES);
    const viewers = [];
    const one = await openUpTo(1, product, viewers);
    const all = await openUpTo(1 + FURTHER_CONSOLES, product, viewers);
    const perConsole = (kind: string, added: number) =>
      figure(
        `Memory per further console, ${kind}`,
        added / FURTHER_CONSOLES,
        'MB',
        timesGuacamole(atMost(0.35)),
      );
    return [perConsole('RSS', all.resident - one.resident), perConsole('PSS', all.megabytes - one.megabytes)];
  },
};

/** Growth is that of what the consoles add to an empty gateway. */
export const manyConsoles: Scene = {
  name: 'many-consoles',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const many = stage.studio.parameters.consoles;
    const few = Math.ceil(many / GROWTH);
    const { product } = await stage.start(await stage.studio.desktop(), many);
    const viewers = [];
    const empty = await openUpTo(0, product, viewers);
    const withFew = await openUpTo(few, product, viewers);
    const withMany = await openUpTo(many, product, viewers);
    const grown = (cost: 'cpu' | 'megabytes') =>
      (withMany[cost] - empty[cost]) / (withFew[cost] - empty[cost]);
    return [
      figure(`${many} idle consoles: gateway CPU`, await idleLoad(product), '% of a core'),
      figure(`${many} idle consoles: memory`, withMany.megabytes, 'MB'),
      figure(
        `${many} idle consoles: still connected`,
        viewers.filter(({ connected }) => connected).length,
        '',
        atLeast(many),
      ),
      figure(`${many} consoles against ${few}: CPU to open them`, grown('cpu'), 'x', atMost(many / few)),
      figure(`${many} consoles against ${few}: memory`, grown('megabytes'), 'x', atMost(many / few)),
    ];
  },
};
