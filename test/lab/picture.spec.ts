import { screenOf } from '../browser/fixtures.ts';
import { expect, expectScreenshot, test } from './fixtures.ts';

const sizeOf = (page) => screenOf(page).evaluate(({ width, height }) => `${width}x${height}`);

test("two viewers see exactly the guest's desktop, as it changes and is resized", async ({
  page,
  context,
  host,
  openGuest,
}) => {
  const { guest, element } = await openGuest('desktop');
  const second = await context.newPage();
  await second.goto(page.url());
  const bothShow = async () => {
    for (const viewer of [page, second]) await expectScreenshot(viewer, host, guest.id);
  };
  await bothShow();

  const before = await host.screenshot(guest.id);
  await guest.run('xsetroot -mod 7 5 -fg orange -bg navy; xdotool search --class xterm windowmove 123 77');
  expect((await host.screenshot(guest.id)).pixels.at(-1)).not.toBe(before.pixels.at(-1));
  await bothShow();

  await page.setViewportSize({ width: 1000, height: 700 });
  await page.getByRole('button', { name: 'View', exact: true }).click();
  await page.getByRole('menuitem', { name: 'Resize guest to fit' }).click();
  // This guest has no program that takes the hinted mode by itself.
  const preferredMode = async () => /(\d+x\d+) +[\d.]+[ *]\+/.exec(await guest.run('xrandr'))?.[1];
  const room = await element.evaluate(({ clientWidth, clientHeight }) => `${clientWidth}x${clientHeight}`);
  await expect.poll(preferredMode).toBe(room);
  await guest.run('xrandr --output Virtual-1 --auto');
  for (const viewer of [page, second]) await expect.poll(() => sizeOf(viewer)).toBe(room);
  await bothShow();
});

test("a second monitor opens in a tab of its own, and each shows the guest's picture", async ({
  page,
  context,
  host,
  openGuest,
}) => {
  const { guest } = await openGuest('twoMonitors');
  // Only the height differs: `screenshotpng` garbles a second monitor that is narrower than its video memory.
  await host.manage('controlvm', guest.id, 'setvideomodehint', 1024, 600, 32, 1, 'yes', 1024, 0);
  await page.getByRole('button', { name: 'View', exact: true }).click();
  const [second] = await Promise.all([
    context.waitForEvent('page'),
    page.getByRole('menuitem', { name: 'Open monitor 2 in a tab' }).click(),
  ]);
  await guest.run("printf '\\033[?25l\\033[42mon both monitors' >/dev/tty1");
  await expect.poll(() => Promise.all([page, second].map(sizeOf))).toEqual(['1024x768', '1024x600']);
  await expect.poll(async () => new Set((await host.screenshot(guest.id, 2)).pixels).size).toBeGreaterThan(2);
  await expectScreenshot(second, host, guest.id, 2);
  await expectScreenshot(page, host, guest.id);
});
