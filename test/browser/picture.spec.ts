import { frameMessage } from '../../protocol/picture/messages.ts';
import { PLAIN_HOST } from '../support/browser.ts';
import { desktopPicture, photoPicture, seededRandom, textPicture, wrongPixels } from '../support/pictures.ts';
import { collect } from '../support/server.ts';
import { canvasPicture, expect, expectPicture, setHidden, test } from './fixtures.ts';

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

test('the printed link leaves no token behind, and shows the screen to its last pixel', async ({
  page,
  openConsole,
}) => {
  const { server, gateway } = await openConsole();
  expect(page.url()).not.toContain(gateway.token);
  expect(await page.evaluate(() => document.cookie)).toBe('');

  server.paint(textPicture({ width: 333, height: 101 }), { x: 17, y: 499 });
  server.paint(photoPicture({ width: 1, height: 1 }), { x: 799, y: 599 });
  await expectPicture(page, await server.screenshot());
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

// The page decodes JPEGs by WebCodecs where it may, and else through a canvas.
for (const [context, host, size] of [
  ['secure', '127.0.0.1', { width: 401, height: 299 }],
  ['plain', PLAIN_HOST, { width: 401, height: 299 }],
]) {
  test(`a lossy frame of ${size.width}x${size.height} is near the truth in a ${context} context`, async ({
    page,
    startServer,
    launchGateway,
  }) => {
    let [moving, frozen] = [false, false];
    await page.routeWebSocket(/console$/, (socket) => {
      socket.connectToServer().onMessage((message) => {
        if (frozen) return;
        socket.send(message);
        frozen = moving && message[0] === frameMessage.type && frameMessage.decode(message).jpegs.length > 0;
      });
    });
    const server = await startServer({ monitors: [size] });
    const photo = photoPicture(size);
    server.paint(photo);
    const gateway = await launchGateway([`127.0.0.1:${server.port}`, '--allow-host', host]);
    await page.goto(gateway.link.replace('127.0.0.1', host));
    await expectPicture(page, photo);
    expect(await page.evaluate(() => isSecureContext)).toBe(context === 'secure');

    // New grain each time: two pictures in turn would come from the viewer's cache.
    const random = seededRandom(1);
    moving = true;
    const flicker = () => {
      for (let i = 0; i < photo.pixels.length; i++) photo.pixels[i] ^= random(2) * 0x010101;
      server.paint(photo.crop());
      return frozen;
    };
    await expect.poll(flicker, { intervals: [40] }).toBe(true);
    await expect.poll(async () => wrongPixels(await canvasPicture(page), photo, 1)).toBeGreaterThan(1000);
    expect(wrongPixels(await canvasPicture(page), photo, 24)).toBe(0);
  });
}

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
  await launchGateway([`127.0.0.1:${server.port}`, '--port', String(gateway.port)]);
  await expectPicture(page, next);
});
