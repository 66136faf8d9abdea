import { test as base, expect } from '@playwright/test';
import { launchGateway } from '../support/gateway.ts';
import { decodePng, desktopPicture, wrongPixels } from '../support/pictures.ts';
import { freePort } from '../support/ports.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startServer } from '../support/server.ts';

export { expect };

/** In a page, or in a part of one. */
export const screenOf = (page) => page.locator('canvas[data-screen]');

export async function canvasPicture(page) {
  const url = await screenOf(page).evaluate((canvas) => canvas.width > 0 && canvas.toDataURL());
  return url ? decodePng(Buffer.from(url.split(',')[1], 'base64')) : { width: 0, height: 0 };
}

/** Waits until the canvas equals the picture in every pixel. */
export const expectPicture = (page, picture) =>
  expect
    .poll(async () => wrongPixels(await canvasPicture(page), picture), { message: 'wrong pixels' })
    .toBe(0);

/** Holds what the page shows only for a moment. It needs `page.clock.install()`, and ends with `resume()`. */
export const stopClock = async (page) => page.clock.pauseAt(await page.evaluate(() => Date.now() + 60_000));

/** Something to `close`, at the end of the test at the latest. */
export function owning(start) {
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  return async ({}, use) => {
    const started = [];
    await use(async (...args) => {
      started.push(await start(...args));
      return started.at(-1);
    });
    await Promise.all(started.map((each) => each.close()));
  };
}

export const test = base.extend({
  // On ports that nothing else takes while a test stops them and starts them again.
  startServer: owning(async (options) => startServer({ port: await freePort(), ...options })),
  /** One that is given an earlier one's port is that gateway started again, with its data. */
  // biome-ignore lint/correctness/noEmptyPattern: as above.
  launchGateway: async ({}, use) => {
    const scratch = scratchFolder();
    await owning(async (args = [], options = {}) => {
      const all = ['--port', String(await freePort()), ...args];
      const port = all[all.lastIndexOf('--port') + 1];
      return launchGateway(all, port === '0' ? options : { dataDir: scratch.path(port), ...options });
    })({}, use);
    scratch.close();
  },

  /** A server that shows a desktop, a gateway for it, and the page with its exact picture. */
  openConsole: ({ page, startServer, launchGateway }, use) =>
    use(async ({ size = { width: 800, height: 600 }, server: options = {}, args = [] } = {}) => {
      const server = await startServer({ monitors: [size], ...options });
      const picture = desktopPicture(options.monitors?.[0] ?? size);
      server.paint(picture);
      const gateway = await launchGateway([`127.0.0.1:${server.port}`, ...args]);
      await page.goto(gateway.link);
      await expectPicture(page, picture);
      return { server, gateway, picture, element: page.locator('vrdp-console'), screen: screenOf(page) };
    }),

  /** An uncaught error or a breach of the content security policy fails whichever test it happens in. */
  page: async ({ page }, use) => {
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.stack));
    page.on('console', (line) => /Content Security Policy/i.test(line.text()) && errors.push(line.text()));
    await use(page);
    expect(errors).toEqual([]);
  },
});

/** A browser under automation never hides a tab. */
export const setHidden = (page, hidden) =>
  page.evaluate((value) => {
    Object.defineProperty(document, 'hidden', { value, configurable: true });
    Object.defineProperty(document, 'visibilityState', {
      value: value ? 'hidden' : 'visible',
      configurable: true,
    });
    document.dispatchEvent(new Event('visibilitychange'));
  }, hidden);
