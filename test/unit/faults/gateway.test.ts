import { once } from 'node:events';
import { expect, it, onTestFinished, vi } from 'vitest';
import { keyDownMessage, pointerMessage } from '../../../protocol/input/messages.ts';
import { PROBE_INTERVAL_MS, STALL_MS } from '../../../protocol/relay/liveness.ts';
import { startFaultyLink } from '../../support/faulty-link.ts';
import { runGateway } from '../../support/in-process.ts';
import { watchPicture } from '../../support/picture-viewer.ts';
import { desktopPicture, wrongPixels } from '../../support/pictures.ts';
import { collect, startServer } from '../../support/server.ts';
import { fillDisk } from '../../support/store-faults.ts';
import { openViewer } from '../../support/viewer.ts';

const SIZE = { width: 320, height: 240 };

// One encoder thread, so that both consoles share it on any computer.
vi.mock('node:os', async (original) => ({ ...(await original()), availableParallelism: () => 2 }));

/** A gateway with two machines: one to which things happen, and a bystander's. */
async function start() {
  const servers = await Promise.all([0, 1].map(() => startServer({ monitors: [SIZE] })));
  const gateway = await runGateway({
    targets: { m0: `127.0.0.1:${servers[0].port}`, m1: `127.0.0.1:${servers[1].port}` },
  });
  onTestFinished(() => Promise.all([gateway, ...servers].map((each) => each.close())));
  let seed = 0;

  async function view(index, through = gateway) {
    const viewer = await openViewer(through, { machine: `m${index}` });
    const sink = watchPicture(viewer);
    const follows = async () => {
      const picture = desktopPicture(SIZE, ++seed);
      servers[index].paint(picture);
      await expect.poll(() => sink.picture && wrongPixels(sink.picture, picture)).toBe(0);
      expect(viewer.failure).toBeUndefined();
    };
    await follows();
    return Object.assign(viewer, { follows });
  }
  return { gateway, server: servers[0], view, bystander: await view(1) };
}

it("a server's death ends its own console alone", async () => {
  const { server, view, bystander } = await start();
  const viewer = await view(0);
  server.paint(desktopPicture(SIZE));
  await server.kill();
  await expect.poll(() => viewer.failure?.code).toBe('connection-lost');
  await bystander.follows();
});

it.each(['drop', 'half-close', 'stall'])("a %s of a viewer's link releases what it held", async (fault) => {
  const { gateway, server, view, bystander } = await start();
  const colleague = await view(0);
  const [keys, mouse] = [collect(server, 'key'), collect(server, 'mouse')];
  const link = await startFaultyLink(gateway.port);
  onTestFinished(() => link.close());
  const intervals = vi.spyOn(globalThis, 'setInterval');
  onTestFinished(() => intervals.mockRestore());
  const viewer = await view(0, { ...gateway, origin: `http://127.0.0.1:${link.port}` });
  const pings = intervals.mock.calls.filter(([, ms]) => ms === 10_000).map(([ping]) => ping);
  viewer.socket.on('error', () => {});
  viewer.send(keyDownMessage, { key: 'KeyA' });
  viewer.send(pointerMessage, { position: { x: 5, y: 5 }, buttons: 1 });
  await expect.poll(() => [keys, mouse.at(-1)?.buttons]).toEqual([[0x1e], 1]);

  link.inflict(fault);
  await colleague.follows();
  await expect.poll(() => [keys, mouse.at(-1).buttons]).toEqual([[0x1e, 0x9e], 0]);
  const viewers = () => gateway.parts.consoles.viewerCount;
  expect(viewers()).toBe(fault === 'stall' ? 3 : 2);
  // Four pings go unanswered.
  if (fault === 'stall') for (const ping of pings) for (let count = 0; count < 4; count++) ping();
  await expect.poll(viewers).toBe(2);
  await colleague.follows();
  await bystander.follows();
});

it('a key stays down for a viewer who only answers pings', async () => {
  const { server, view } = await start();
  const [keys, viewer] = [collect(server, 'key'), await view(0)];
  viewer.send(keyDownMessage, { key: 'KeyA' });
  // More than a silent viewer would get.
  for (let count = 0; count < STALL_MS / PROBE_INTERVAL_MS + 1; count++) await once(viewer.socket, 'ping');
  expect(keys).toEqual([0x1e]);
});

it('an encoder thread that dies, idle or at work, is replaced without a viewer noticing', async () => {
  const { gateway, view, bystander } = await start();
  const viewer = await view(0);
  // It throws at an order that is none. To terminate it could abort this process.
  const idle = gateway.parts.encoders.leastBusy.start();
  idle.postMessage(null);
  await once(idle, 'error');
  await Promise.all([viewer.follows(), bystander.follows()]);

  const worker = gateway.parts.encoders.leastBusy.start();
  const post = worker.postMessage.bind(worker);
  vi.spyOn(worker, 'postMessage').mockImplementation((order) => post('steps' in order ? null : order));
  await viewer.follows();
  await bystander.follows();
  expect(gateway.log()).toContain('encoder thread died');
});

it('an encoder thread that is still loading ends by itself when the gateway closes', async () => {
  const gateway = await runGateway({ targets: { web: '127.0.0.1:1' } });
  const ended = once(gateway.parts.encoders.leastBusy.start(), 'exit');
  await gateway.close();
  // That of a thread which was terminated is 1.
  expect(await ended).toEqual([0]);
});

it('a full disk keeps no console from opening or going on', async () => {
  const { gateway, view, bystander } = await start();
  fillDisk();
  (await openViewer(gateway, { machine: 'm0' })).close();
  await expect.poll(gateway.log).toMatch(/SQLITE_FULL|disk is full/);
  await view(0);
  await bystander.follows();
});
