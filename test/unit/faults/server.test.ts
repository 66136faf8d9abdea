import { expect, it, onTestFinished, vi } from 'vitest';
import { DIAL_TIMEOUT_MS, dial } from '../../../gateway/sources/dial.ts';
import { SizeWatch } from '../../../gateway/sources/rdp/size-watch.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { SizeEvidence } from '../../../protocol/rdp/graphics/size-evidence.ts';
import { STALL_MS } from '../../../protocol/relay/liveness.ts';
import { intersect } from '../../../protocol/screen/geometry.ts';
import { startFaultyLink } from '../../support/faulty-link.ts';
import { desktopPicture } from '../../support/pictures.ts';
import { listen } from '../../support/processes.ts';
import { openScreen, rdpSourceAt } from '../../support/screen.ts';
import { startServer } from '../../support/server.ts';

const SIZE = { width: 320, height: 240 };

async function start(options = {}) {
  const server = await startServer({ monitors: [SIZE], connections: 'multi', ...options });
  const link = await startFaultyLink(server.port);
  onTestFinished(() => Promise.all([link.close(), server.close()]));
  server.paint(desktopPicture(SIZE));
  return { server, link, open: () => openScreen(rdpSourceAt(link.port)) };
}

const until = (condition) => vi.waitUntil(condition, { interval: 5, timeout: 30_000 });

function fakeTimers(options) {
  vi.useFakeTimers(options);
  onTestFinished(() => vi.useRealTimers());
}

it.each(['drop', 'close', 'stall'])(
  'a %s anywhere in the handshake or the first frame is explained, and the next attempt is exact',
  async (fault) => {
    const { link, open } = await start();
    const healthy = await open();
    const handshakeBytes = link.delivered;
    await healthy.shows(desktopPicture(SIZE));
    // This connection may have got the picture twice, as a repaint and as a change.
    const midFrame = handshakeBytes + Math.floor((link.delivered - handshakeBytes) / 3);
    healthy.close();
    const places = Array.from({ length: 24 }, (_, step) => Math.floor((handshakeBytes * step) / 24));

    fakeTimers({
      toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'],
      shouldAdvanceTime: true,
    });
    const codes = new Set();
    for (const after of [...places, midFrame]) {
      link.trap = { after, fault };
      let screen;
      void open().then((opened) => (screen = opened));
      await until(() => !link.trap);
      await until(() => {
        if (fault === 'stall') vi.advanceTimersByTime(STALL_MS);
        return screen?.failure;
      });
      expect(screen.failure.message).toMatch(/timed out|stopped answering|was lost|closed the connection/);
      codes.add(screen.failure.code);
      link.inflict('drop');
    }
    // A server that dies just after the logon cannot be told from one that refuses it.
    codes.delete('logon-refused');
    expect(codes).toEqual(new Set(['connection-lost', ...(fault === 'stall' ? ['timeout'] : [])]));
    vi.useRealTimers();
    await (await open()).shows(desktopPicture(SIZE));
  },
);

it('a connection that was made while the gateway stood still does not time out', async () => {
  const address = { host: '127.0.0.1', port: await listen(() => {}) };
  // From a timer, as the deadline would run: the sockets are polled next.
  await new Promise((resolve) => setTimeout(resolve));
  fakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const dialled = dial(address, new Lifetime());
  await new Promise(process.nextTick);
  vi.advanceTimersByTime(DIAL_TIMEOUT_MS);
  expect((await dialled).destroy().connecting).toBe(false);
});

it('the picture follows a mode change that falls into the activation for the one before', async () => {
  const { server, link, open } = await start();
  const screen = await open();
  await screen.shows(desktopPicture(SIZE));
  const release = link.hold();
  server.setMode(desktopPicture({ width: 400, height: 300 }));
  await expect.poll(() => screen.framebuffer.width, { interval: 5 }).toBe(400);
  server.setMode(desktopPicture({ width: 401, height: 300 }));
  release();
  await screen.shows(desktopPicture({ width: 401, height: 300 }));
});

/** Paints as VirtualBox does, whose guest has the size `real` while it has announced `SIZE`. */
function sessionShowing(real) {
  const sizeEvidence = new SizeEvidence(SIZE);
  const refresh = (area) => {
    const painted = intersect(area, { x: 0, y: 0, ...real });
    const tile = { ...painted, width: Math.ceil(painted.width / 4) * 4 };
    sizeEvidence.noteClearing(area);
    sizeEvidence.noteBitmap({ tile, visible: intersect(painted, { x: 0, y: 0, ...SIZE }) });
  };
  refresh({ x: 0, y: 0, ...SIZE });
  return { isVirtualBox: true, sizeEvidence, refresh };
}

it.each([
  [0, 0, 0],
  [1, 0, 1],
  [0, 1, 1],
  [-1, 0, 1],
  [0, -1, 1],
  [200, -100, 1],
])('a screen that is off by %i and %i pixels gets %i new connections', (wider, taller, expected) => {
  fakeTimers();
  let [busy, connections] = [true, 0];
  const watch = new SizeWatch(new Lifetime(), () => !busy && ++connections > 0);
  // The second connection announces the same, and is believed.
  for (let round = 0; round < 2; round++) {
    watch.session = sessionShowing({ width: SIZE.width + wider, height: SIZE.height + taller });
    vi.advanceTimersByTime(5000);
    busy = false;
    vi.advanceTimersByTime(5000);
  }
  expect(connections).toBe(expected);
});
