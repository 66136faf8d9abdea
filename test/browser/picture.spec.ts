import { frameMessage } from '../../protocol/picture/messages.ts';
import { desktopPicture, photoPicture, textPicture } from '../support/pictures.ts';
import { collect } from '../support/server.ts';
import { expect, expectPicture, test } from './fixtures.ts';

/** Every frame that the page receives from now on. */
function tapFrames(page) {
  const frames = [];
  page.on('websocket', (socket) => {
    if (!socket.url().endsWith('/console')) return;
    socket.on(
      'framereceived',
      ({ payload }) => payload[0] === frameMessage.type && frames.push(frameMessage.decode(payload)),
    );
  });
  return frames;
}

const setHidden = (page, hidden) =>
  page.evaluate((value) => {
    Object.defineProperty(document, 'hidden', { value, configurable: true });
    Object.defineProperty(document, 'visibilityState', {
      value: value ? 'hidden' : 'visible',
      configurable: true,
    });
    document.dispatchEvent(new Event('visibilitychange'));
  }, hidden);

async function playVideo(server) {
  const size = { width: 400, height: 300 };
  const from = { x: 0, y: 0, ...size };
  const pictures = Array.from({ length: 20 }, (_, seed) => photoPicture(size, seed));
  const steps = pictures.map((_, picture) => ({
    at: picture * 40,
    copies: [{ picture, from, to: { x: 101, y: 77 } }],
  }));
  await (await server.prepare({ pictures, steps })).play();
}

test('the printed link shows the exact screen, and follows changes and resizes', async ({
  page,
  openConsole,
}) => {
  const { server, gateway } = await openConsole();
  expect(page.url()).not.toContain(gateway.token);
  expect(await page.evaluate(() => document.cookie)).toBe('');

  server.paint(textPicture({ width: 333, height: 101 }), { x: 17, y: 499 });
  server.paint(photoPicture({ width: 1, height: 1 }), { x: 799, y: 599 });
  await expectPicture(page, await server.screenshot());

  for (const size of [
    { width: 720, height: 400 },
    { width: 1366, height: 768 },
  ]) {
    server.setMode(desktopPicture(size, 3));
    await expectPicture(page, desktopPicture(size, 3));
  }
});

test('video is lossy while it plays and exact afterwards, or exact throughout on request', async ({
  page,
  openConsole,
}) => {
  const frames = tapFrames(page);
  const { server, element } = await openConsole();
  await expect(async () => {
    await playVideo(server);
    expect(frames.some((frame) => frame.jpegs.length > 0)).toBe(true);
  }).toPass();
  await expectPicture(page, await server.screenshot());

  await element.evaluate((console) => Object.assign(console.picture, { quality: 'exact' }));
  server.paint(desktopPicture({ width: 800, height: 600 }, 1));
  await expectPicture(page, await server.screenshot());
  frames.length = 0;
  await playVideo(server);
  await expectPicture(page, await server.screenshot());
  expect(frames.length).toBeGreaterThan(0);
  expect(frames.filter((frame) => !frame.exact)).toEqual([]);
});

test('a hidden tab stays connected, gets no frames, and is current on return', async ({
  page,
  context,
  openConsole,
}) => {
  const { server, element, picture } = await openConsole();
  const disconnects = collect(server, 'disconnect');
  await setHidden(page, true);
  const other = await context.newPage();
  await other.goto(page.url());
  await expectPicture(other, picture);

  const next = desktopPicture(picture, 1);
  server.paint(next);
  await expectPicture(other, next);
  await expectPicture(page, picture);
  await setHidden(page, false);
  await expectPicture(page, next);
  await expect(element).toHaveJSProperty('state', 'connected');
  expect(disconnects).toEqual([]);
});

test('the picture returns after the gateway is killed and started again', async ({
  page,
  openConsole,
  launchGateway,
}) => {
  const { server, gateway, element, picture } = await openConsole();
  await gateway.close('SIGKILL');
  await expect(element).toHaveJSProperty('state', 'reconnecting');

  const next = desktopPicture(picture, 1);
  server.paint(next);
  await launchGateway([
    `127.0.0.1:${server.port}`,
    '--port',
    String(gateway.port),
    `--token=${gateway.token}`,
  ]);
  await expectPicture(page, next);
});
