import { once } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { frameMessage, shownMessage } from '../../../protocol/picture/messages.ts';
import { openMessage } from '../../../protocol/relay/session-messages.ts';
import { launchGateway } from '../../support/gateway.ts';
import { watchPicture } from '../../support/picture-viewer.ts';
import { desktopPicture, wrongPixels } from '../../support/pictures.ts';
import { collect, startServer } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';

const SIZE = { width: 640, height: 480 };

async function start(options = {}, args = []) {
  const server = await startServer({ monitors: [SIZE], ...options });
  server.paint(desktopPicture(SIZE));
  const gateway = await launchGateway([`127.0.0.1:${server.port}`, ...args]);
  onTestFinished(() => Promise.all([gateway.close(), server.close()]));
  return { server, gateway, logons: collect(server, 'logon'), disconnects: collect(server, 'disconnect') };
}

const expectShown = (sink, picture) => expect.poll(() => wrongPixels(sink.picture, picture)).toBe(0);

describe('a console', () => {
  it('has one connection, from its first viewer until shortly after its last', async () => {
    const { gateway, logons, disconnects } = await start();
    await gateway.fetch('/api/machines');
    expect(logons).toEqual([]);

    const viewers = await Promise.all([openViewer(gateway), openViewer(gateway)]);
    for (const viewer of viewers) await expectShown(watchPicture(viewer), desktopPicture(SIZE));
    viewers[0].close();
    const latecomer = await openViewer(gateway);
    await expectShown(watchPicture(latecomer), desktopPicture(SIZE));
    expect([logons.length, disconnects.length]).toEqual([1, 0]);

    viewers[1].close();
    latecomer.close();
    await expect.poll(() => disconnects.length).toBe(1);
    expect((await openViewer(gateway)).opened).toBeDefined();
  });

  it('lets a stalled viewer skip to the latest picture, and holds nobody up for it', async () => {
    const { server, gateway } = await start();
    const [quick, slow] = [watchPicture(await openViewer(gateway)), watchPicture(await openViewer(gateway))];
    await expectShown(slow, desktopPicture(SIZE));

    slow.stall(true);
    const before = slow.frames.length;
    for (let seed = 1; seed <= 30; seed++) {
      server.paint(desktopPicture(SIZE, seed));
      await expect.poll(() => quick.picture.pixels[0]).toBe(desktopPicture(SIZE, seed).pixels[0]);
    }
    await expectShown(quick, desktopPicture(SIZE, 30));
    expect(slow.frames.length - before).toBeLessThan(28);
    slow.stall(false);
    await expectShown(slow, desktopPicture(SIZE, 30));
  });

  it('gives each monitor a connection of its own', async () => {
    const second = { width: 320, height: 200 };
    const { server, gateway } = await start({ monitors: [SIZE, second], connections: 'multi' });
    server.paint(desktopPicture(second, 2), { x: 0, y: 0 }, 2);
    await expectShown(watchPicture(await openViewer(gateway)), desktopPicture(SIZE));
    await expectShown(watchPicture(await openViewer(gateway, { monitor: 2 })), desktopPicture(second, 2));
  });

  it("tries a viewer's credentials even if someone else's attempt was under way", async () => {
    const credentials = { username: 'alice', password: 'open sesame', domain: '' };
    const { gateway } = await start({ credentials });
    const wrong = { ...credentials, password: 'guess' };
    const [, entitled] = await Promise.all([
      openViewer(gateway, { credentials: wrong }),
      openViewer(gateway, { credentials }),
    ]);
    expect(entitled.opened).toBeDefined();
    expect(gateway.log()).not.toMatch(/sesame|guess/);
  });

  it.each([
    ['text', (viewer) => viewer.socket.send('hello')],
    ['an empty message', (viewer) => viewer.socket.send(new Uint8Array(0))],
    ['a cut message', (viewer) => viewer.socket.send(Uint8Array.of(shownMessage.type, 1))],
    ['a second opening', (viewer) => viewer.send(openMessage, { monitor: 1 })],
    ['an acknowledgement of nothing', (viewer) => viewer.send(shownMessage, { busyMs: 0 })],
  ])('ends only the viewer who sends %s', async (_, misbehave) => {
    const { server, gateway } = await start();
    const bystander = watchPicture(await openViewer(gateway));
    const viewer = await openViewer(gateway);
    misbehave(viewer);
    await once(viewer.socket, 'close');
    expect(viewer.failure.code).toBe('protocol-error');
    expect(viewer.received(frameMessage)).toEqual([]);

    server.paint(desktopPicture(SIZE, 1));
    await expectShown(bystander, desktopPicture(SIZE, 1));
  });
});
