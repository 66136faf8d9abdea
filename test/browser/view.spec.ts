import { Framebuffer } from '../../protocol/screen/framebuffer.ts';
import { SETTLE_MS } from '../../web/console/view/guest-size.ts';
import { desktopPicture } from '../support/pictures.ts';
import { collect } from '../support/server.ts';
import { expect, expectPicture, screenOf, test } from './fixtures.ts';
import { choose, chord, click, placeOf, QUIET, watchInput } from './guest-input.ts';

const MONITORS = [
  { width: 320, height: 200 },
  { width: 400, height: 300 },
];

async function openSecondMonitor(page, where) {
  const opened = page.waitForEvent('popup');
  await choose(page, 'View', `Open monitor 2 in a ${where}`);
  return opened;
}

test('the guest is resized only when asked, and woken when asleep', async ({ page, openConsole }) => {
  await page.setViewportSize({ width: 700, height: 560 });
  const { server, element } = await openConsole({ size: MONITORS[0], args: QUIET });
  const hints = collect(server, 'modeHint');
  const guest = watchInput(server);
  const asked = [];

  /** As a guest with the Additions would. */
  async function obey() {
    const { width, height } = await element.boundingBox();
    asked.push({ width, height, monitor: 1 });
    await expect.poll(() => hints.at(-1)).toEqual(asked.at(-1));
    const picture = desktopPicture({ width, height });
    server.setMode(picture);
    await expectPicture(page, picture);
    expect(await element.evaluate(({ view }) => view.shownScale)).toBe(1);
  }

  await choose(page, 'View', 'Resize guest to fit');
  await obey();
  await choose(page, 'View', 'Resize guest automatically');
  await page.setViewportSize({ width: 720, height: 600 });
  await obey();

  // Opened again, with the setting on and a guest that does not fit.
  const black = new Framebuffer(MONITORS[0]);
  server.setMode(black);
  await page.reload();
  await expectPicture(page, black);
  await element.evaluate(async (console, settleMs) => {
    console.style.setProperty('bottom', '40px');
    await new Promise((resolve) => new ResizeObserver(resolve).observe(console));
    // Timers of one length run in order, so the console has decided by the end of this one.
    await new Promise((resolve) => setTimeout(resolve, settleMs));
  }, SETTLE_MS);
  await expect(page.getByText("The guest's display may be asleep")).toBeVisible();
  await page.getByRole('button', { name: 'Wake it' }).click();
  await guest.expectKeys(chord('ShiftLeft'));
  server.paint(desktopPicture(MONITORS[0]));
  await expect(page.getByText("The guest's display may be asleep")).toBeHidden();
  expect([...new Map(hints.map((hint) => [hint.width, hint])).values()]).toEqual(asked);
});

test('another monitor opens in a window of its own', async ({ page, openConsole }) => {
  const options = { monitors: MONITORS, connections: 'multi' };
  const { server, picture } = await openConsole({ server: options, args: QUIET });
  const guest = watchInput(server);
  const second = desktopPicture(MONITORS[1], 2);
  server.paint(second, { x: 0, y: 0 }, 2);

  const window = await openSecondMonitor(page, 'window');
  await expectPicture(window, second);
  await expectPicture(page, picture);
  const place = await placeOf(screenOf(window), 30, 40);
  await window.mouse.click(place.x, place.y);
  await guest.expectMouse(click(MONITORS[0].width + 30, 40));
});

for (const connections of ['single', 'reuse']) {
  test(`a VM with a ${connections} connection is said to need multi-connection`, async ({
    page,
    openConsole,
  }) => {
    await openConsole({ server: { monitors: MONITORS, connections } });
    const tab = await openSecondMonitor(page, 'tab');
    const loser = connections === 'single' ? tab : page;
    await expect(loser.getByRole('alert')).toContainText(/Monitor \d .*open.*--vrde-multi-con on/s);
  });
}
