import { setTimeout as sleep } from 'node:timers/promises';
import { launchGateways } from '../../support/cluster.ts';
import { startPostgres } from '../../support/postgres.ts';
import { resting } from '../artwork/motions.ts';
import { echoDelays } from '../measure/echo.ts';
import { cpuMs, memoryMegabytes } from '../measure/processes.ts';
import { median } from '../measure/statistics.ts';
import { attach, runningOn } from '../products/vrdp-web.ts';
import type { Stage } from '../stage.ts';
import { atLeast, atMost, figure, type Scene } from './scene.ts';

const REST_MS = 3000;
const ROUNDS = 3;
const TRIALS = 15;

async function startCluster(stage: Stage, count: number, ports: number[]) {
  const postgres = await startPostgres();
  const database = await postgres.newDatabase();
  const targets = ports.map((port) => `127.0.0.1:${port}`);
  const { gateways, close } = await launchGateways(count, targets, { store: database.url });
  stage.defer(() => close().finally(postgres.close));
  const machines = await (await gateways[0].fetch('/api/machines')).json();
  return { gateways, database, ids: machines.map(({ id }) => id) };
}

/** Has this gateway take the machine, if nobody holds it. */
const claim = (gateway, id: string) => gateway.fetch(`/api/machines/${id}/people`);

/** Two tabs of one person take turns at one console, so that both meet the same guest and the same load. */
export const relayedKey: Scene = {
  name: 'relayed-key',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const motion = await resting(stage.studio);
    const guest = await stage.lendGuest(motion);
    const { gateways, ids } = await startCluster(stage, 2, [guest.port]);
    await claim(gateways[0], ids[0]);
    const delays: number[][] = [[], []];
    const tabs = [];
    for (const gateway of gateways)
      tabs.push((await stage.open(runningOn(gateway, ids), motion.opening)).tab);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, tab] of tabs.entries()) {
        await tab.focus();
        await tab.enter();
        const seed = stage.studio.parameters.seed + round;
        delays[index].push(...(await echoDelays(guest, tab, 'key', TRIALS, seed)));
      }
    }
    const [direct, relayed] = delays.map(median);
    return [
      figure('Key press to canvas at the holder', direct, 'ms'),
      figure('Key press to canvas through another gateway', relayed, 'ms'),
      figure('Key press to canvas: what relaying adds', relayed - direct, 'ms', atMost(5)),
    ];
  },
};

/** Each gateway holds a third, and two viewers in three are relayed, as behind a balancer. */
export const threeGateways: Scene = {
  name: 'three-gateways',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    const count = stage.studio.parameters.sharedConsoles;
    const servers = await stage.startServers(await stage.studio.desktop(), count);
    const ports = servers.map(({ port }) => port);
    const { gateways, database, ids } = await startCluster(stage, 3, ports);
    const pids = gateways.map(({ pid }) => pid);
    const empty = memoryMegabytes(pids);

    const seats = [];
    const openingAt = performance.now();
    for (const [index, id] of ids.entries()) {
      const [holder, front] = [index % 3, Math.floor(index / 3) % 3];
      await claim(gateways[holder], id);
      seats.push({ id, viewer: await attach(gateways[front], id) });
    }
    const openingMs = (performance.now() - openingAt) / count;
    await sleep(REST_MS);
    const before = cpuMs(pids);
    await sleep(REST_MS);
    const load = (100 * (cpuMs(pids) - before)) / REST_MS;
    const megabytes = memoryMegabytes(pids);
    const connected = seats.filter(({ viewer }) => viewer.connected).length;
    const connections = await database.sql(
      'select count(*) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()',
    );

    const killedAt = performance.now();
    await gateways[0].close('SIGKILL');
    // A page's first wait.
    await sleep(500);
    const cutOff = seats.filter(({ viewer }) => !viewer.connected);
    const returns = await Promise.all(
      cutOff.map(({ id }, index) =>
        attach(gateways[1 + (index % 2)], id).then(() => performance.now() - killedAt),
      ),
    );

    const title = `${count} idle consoles on three gateways`;
    return [
      figure(`${title}: still connected`, connected, '', atLeast(count)),
      figure(`${title}: opening one`, openingMs, 'ms'),
      figure(`${title}: CPU of all`, load, '% of a core'),
      figure(`${title}: memory of all`, megabytes, 'MB'),
      figure(`${title}: memory a console`, (megabytes - empty) / count, 'MB'),
      figure(`${title}: connections to the database`, Number(connections), ''),
      figure(`${title}, one killed: viewers cut off`, cutOff.length, ''),
      figure(`${title}, one killed: until the median has a picture`, median(returns), 'ms'),
      figure(`${title}, one killed: until the last has`, Math.max(...returns), 'ms', atMost(10_000)),
    ];
  },
};
