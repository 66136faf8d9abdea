import { chromium } from '@playwright/test';
import { chromiumOptions } from '../support/browser.ts';
import { decodePng, wrongPixels } from '../support/pictures.ts';
import { expect, expectPicture, screenOf, test } from './fixtures.ts';
import { choose, click, placeOf, QUIET, watchInput } from './guest-input.ts';

const setScale = (page, scale) =>
  page.locator('vrdp-console').evaluate(({ view }, scale) => {
    view.scale = scale;
  }, scale);

test('clicks are exact at every scale and pixel ratio, and 1:1 is sharp', async ({ page, openConsole }) => {
  const { server, gateway, picture } = await openConsole({ size: { width: 401, height: 303 }, args: QUIET });
  const guest = watchInput(server);

  async function check(page, ratio) {
    expect(await page.evaluate(() => devicePixelRatio)).toBe(ratio);
    const screen = screenOf(page);
    const clickAll = async (...pixels) => {
      for (const [x, y] of pixels) {
        const place = await placeOf(screen, x, y);
        await page.mouse.click(place.x, place.y);
      }
      await guest.expectMouse(...pixels.map(([x, y]) => click(x, y)));
    };
    await clickAll([0, 0], [400, 302], [133, 77]);
    await setScale(page, 8);
    await screen.evaluate((canvas) => canvas.parentElement.scrollTo(1e4, 1e4));
    await clickAll([400, 302], [377, 281]);
    await setScale(page, 0.75);
    await clickAll([0, 0], [201, 150]);
    await setScale(page, 1);
    await clickAll([0, 0], [400, 302], [133, 77]);

    // Playwright's own screenshots would round to CSS pixels.
    const cdp = await page.context().newCDPSession(page);
    const window = decodePng(Buffer.from((await cdp.send('Page.captureScreenshot')).data, 'base64'));
    const box = await screen.evaluate((canvas) => canvas.getBoundingClientRect().toJSON());
    const shown = new picture.constructor(picture.bounds);
    shown.draw(
      window,
      { ...picture.bounds, x: Math.round(box.x * ratio), y: Math.round(box.y * ratio) },
      { x: 0, y: 0 },
    );
    expect(wrongPixels(shown, picture), `pixels at a ratio of ${ratio}`).toBe(0);
  }

  await check(page, 1);
  // An emulated ratio lays out in CSS pixels, unlike a real display.
  for (const ratio of [1.25, 2]) {
    const args = [...chromiumOptions.args, `--force-device-scale-factor=${ratio}`, '--window-size=700,600'];
    const browser = await chromium.launch({ ...chromiumOptions, args });
    try {
      const dense = await browser.newPage({ viewport: null });
      await dense.goto(gateway.link);
      await expectPicture(dense, picture);
      await check(dense, ratio);
    } finally {
      await browser.close();
    }
  }
});

test("drags, the wheel, the guest's cursor and a captured mouse", async ({ page, openConsole }) => {
  const { server, screen, element } = await openConsole({ size: { width: 400, height: 300 }, args: QUIET });
  const guest = watchInput(server);
  const { mouse } = page;
  await choose(page, 'View', 'Actual pixels');
  const { x, y } = await placeOf(screen, 100, 50);

  await mouse.move(x, y);

  await test.step('a drag goes on beyond the picture, and ends with the focus', async () => {
    await mouse.down();
    await mouse.move(x + 20, 5);
    await mouse.up();
    await guest.expectMouse('100,50:1 120,0:0');
    await mouse.move(x, y);
    await mouse.down();
    await element.blur();
    await guest.expectMouse(click(100, 50));
    await mouse.up();
  });

  await test.step('a notch for each click of a wheel, and few for a trackpad', async () => {
    await mouse.wheel(0, -240);
    await guest.expectMouse('100,50:8 100,50:8');
    await screen.evaluate(
      (canvas, at) => {
        const init = { deltaY: 1, bubbles: true, ...at };
        for (let count = 0; count < 100; count++) canvas.dispatchEvent(new WheelEvent('wheel', init));
      },
      { clientX: x, clientY: y },
    );
    await mouse.click(x, y);
    await guest.expectMouse('100,50:16 100,50:16', click(100, 50));
  });

  await test.step("the guest's pointer is the local cursor", async () => {
    const rgba = new Uint8Array(32 * 32 * 4).map((_, index) => [200, 30, 90, 255][index % 4]);
    rgba[7] = 128;
    server.setPointer({ width: 32, height: 32, hotspot: { x: 5, y: 9 }, rgba });
    await expect(screen).toHaveCSS('cursor', /^url\(.*\) 5 9, default$/);
    const css = await screen.evaluate((canvas) => canvas.style.cursor);
    const cursor = decodePng(Buffer.from(/base64,([^"]+)/.exec(css)[1], 'base64'));
    expect([...cursor.bytes.subarray(0, 4), cursor.bytes[7]]).toEqual([200, 30, 90, 255, 128]);
    await setScale(page, 2);
    await expect(screen).toHaveCSS('cursor', /^url\(.*\) 10 18, url\(.*\) 5 9, default$/);
  });

  await test.step('a captured mouse sends motion, without regard to the edges', async () => {
    await choose(page, 'View', 'Capture the mouse');
    await expect(page.getByText('Click the screen to capture the mouse')).toBeVisible();
    await mouse.click(x, y);
    await expect.poll(() => element.evaluate(({ pointer }) => pointer.captured)).toBe(true);
    const move = (movementX, movementY, buttons) =>
      screen.dispatchEvent('pointermove', { pointerType: 'mouse', movementX, movementY, buttons });
    await move(0, 0, 0);
    await expect.poll(() => guest.mouse.at(-1)?.x).toBeGreaterThan(400);
    const start = guest.mouse.at(-1);
    await move(-3000, 7, 0);
    await expect.poll(() => guest.mouse.at(-1)).toEqual({ x: start.x - 3000, y: start.y + 7, buttons: 0 });
    expect(
      guest.mouse.filter(({ buttons }) => buttons),
      'the click that captures',
    ).toEqual([]);

    await page.keyboard.press('Control+Alt+Home');
    await expect.poll(() => element.evaluate(({ pointer }) => pointer.captured)).toBe(false);
  });
});
