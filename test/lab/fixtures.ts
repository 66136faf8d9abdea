import { test as base, canvasPicture, expect, owning } from '../browser/fixtures.ts';
import { wrongPixels } from '../support/pictures.ts';
import { startGuest } from './support/guest.ts';
import { startHost } from './support/host.ts';

export { expect };

export const test = base.extend({
  startHost: owning((options) => startHost({ awake: true, ...options })),
  host: async ({ startHost }, use) => use(await startHost()),

  /** The Linux guest on `host`, a gateway for that host, and the page with the guest's console open. */
  openGuest: ({ page, host, launchGateway }, use) =>
    use(async (kind, { settings, args = [] } = {}) => {
      const [guest, gateway] = await Promise.all([
        startGuest(host, kind, { settings }),
        launchGateway(args, { env: host.env }),
      ]);
      await expect
        .poll(
          async () => (await (await gateway.fetch(`/api/machines/${guest.id}`)).json()).console?.available,
        )
        .toBe(true);
      await page.goto(gateway.link);
      await page.goto(`${gateway.origin}/?open=${guest.id}`);
      await expectScreenshot(page, host, guest.id);
      return { guest, gateway, element: page.locator('vrdp-console') };
    }),
});

/** Waits until the canvas equals, in every pixel, what VirtualBox itself says is on the screen. */
export const expectScreenshot = (page, host, vm, monitor = 1) =>
  expect
    .poll(async () => wrongPixels(await canvasPicture(page), await host.screenshot(vm, monitor)), {
      message: 'wrong pixels',
      intervals: [100, 250],
    })
    .toBe(0);
