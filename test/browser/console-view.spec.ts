import { PROBE_INTERVAL_MS } from '../../protocol/relay/liveness.ts';
import { test as base, expect, screenOf } from './fixtures.ts';
import { choose } from './guest-input.ts';

const test = base.extend({
  gateway: async ({ launchGateway }, use) => use(await launchGateway(['--demo'])),
  /** The console of one of the demo's running VMs. */
  element: async ({ page, gateway }, use) => {
    const machines = await (await gateway.fetch('/api/machines')).json();
    await page.goto(gateway.link);
    await page.goto(`${gateway.origin}/#/machines/${machines.find(({ name }) => /web-01/.test(name)).id}`);
    await expect(screenOf(page)).toHaveJSProperty('width', 1280);
    await use(page.locator('vrdp-console'));
  },
});

const button = (page, name) => page.getByRole('button', { name, exact: true });
const stateOf = (page) => page.getByRole('status', { name: 'Connection' });
const panOf = (page) =>
  screenOf(page).evaluate(({ parentElement }) => [parentElement.scrollLeft, parentElement.scrollTop]);

async function zoomIn(page, steps) {
  await button(page, 'View').click();
  for (let step = 0; step < steps; step++) await page.getByRole('menuitem', { name: 'Zoom in' }).click();
}

test('the keyboard goes back to where it was typing', async ({ page, element }) => {
  const screen = screenOf(page);
  const terminal = page.locator('.xterm textarea');
  const isFullScreen = (on) => expect.poll(() => page.evaluate(() => !!document.fullscreenElement)).toBe(on);

  await test.step('from the View menu, a button that goes away, and a click on nothing', async () => {
    await zoomIn(page, 2);
    await page.keyboard.press('Escape');
    await expect(screen).toBeFocused();
    await choose(page, 'View', 'Fit to window');
    await expect(screen).toBeFocused();
    await choose(page, 'Machine', 'Pause');
    await button(page, 'Resume').press('Enter');
    await expect(screen).toBeFocused();
    await page.getByRole('heading', { level: 1 }).click();
    await expect(screen).toBeFocused();
  });

  for (const place of ['Beside the display', 'Instead of the display']) {
    await test.step(`with the serial pane ${place.toLowerCase()}`, async () => {
      await choose(page, 'Serial', place);
      await expect(terminal).toBeFocused();
      for (const [name, on] of [
        ['Full screen', true],
        ['Exit full screen', false],
      ]) {
        await button(page, name).click();
        await isFullScreen(on);
        await expect(terminal).toBeFocused();
      }
    });
  }

  await test.step('in full screen without the toolbar, where the pane is closed', async () => {
    await choose(page, 'Options', 'Full screen without the toolbar');
    await isFullScreen(true);
    await expect(terminal).toBeFocused();
    await button(page, 'Close the serial console').click();
    await expect(screen).toBeFocused();
    await expect(element).toBeVisible();
  });
});

test('a zoomed picture starts at its corner, and is panned by wheel and keyboard', async ({
  page,
  element,
}) => {
  await zoomIn(page, 3);
  await page.keyboard.press('Escape');
  expect(await panOf(page)).toEqual([0, 0]);
  await element.hover();
  await page.mouse.wheel(0, 100);
  await expect.poll(() => panOf(page)).toEqual([0, 100]);
  await page.keyboard.press('Control+Alt+ArrowRight');
  await page.keyboard.press('Control+Alt+ArrowUp');
  expect(await panOf(page)).toEqual([1280 / 5, 0]);
});

test('the way out of the console is shown at every width', async ({ page, element }) => {
  const hint = page.getByText('frees the keyboard');
  await expect(element).toBeFocused();
  for (const width of [600, 800, 1024, 1280, 1366, 1440, 1920]) {
    await page.setViewportSize({ width, height: 700 });
    await expect(hint).toBeVisible();
    await expect.poll(() => hint.evaluate((text) => text.scrollWidth - text.clientWidth)).toBe(0);
  }
});

test('Start opens the console, also after a Disconnect', async ({ page, element }) => {
  await button(page, 'Disconnect').click();
  await choose(page, 'Machine', 'Save state');
  await button(page, 'Start').click();
  await expect(stateOf(page)).toHaveText('Connected');
  await expect(element).toBeFocused();
});

test('the serial pane and the list notice a frozen gateway, and late input is dropped', async ({
  page,
  gateway,
  element,
}) => {
  const alert = (text) => page.getByRole('alert').filter({ hasText: text });
  const port = page.getByRole('status', { name: 'Serial port' });
  const terminal = page.locator('.xterm-rows');
  async function frozen(meanwhile) {
    process.kill(gateway.pid, 'SIGSTOP');
    await meanwhile().finally(() => process.kill(gateway.pid, 'SIGCONT'));
  }

  await expect(element).toBeFocused();
  await choose(page, 'Serial', 'Instead of the display');
  await expect(terminal).toContainText('demo$');
  await frozen(async () => {
    await page.keyboard.type('late');
    await expect(alert('Nothing has come from the gateway')).toBeVisible();
    // The gateway counts from the last that it heard, which may be a moment later.
    await page.waitForTimeout(PROBE_INTERVAL_MS);
  });
  await expect(alert('was held up')).toBeVisible();
  await expect(port).toHaveText('Connected');
  await page.keyboard.type('fresh');
  await expect(terminal).toContainText('demo$ fresh');

  await page.getByRole('link', { name: 'All machines' }).click();
  await frozen(() => expect(alert('may be out of date')).toBeVisible());
  await expect(alert('may be out of date')).toBeHidden();
});

test('word that the guest has kept its size goes by itself', async ({ page, openConsole }) => {
  await page.clock.install();
  await openConsole();
  await choose(page, 'View', 'Resize guest to fit');
  const notice = page.getByText('The guest has kept its size');
  await expect(notice).toBeVisible();
  await page.clock.runFor(10_000);
  await expect(notice).toBeHidden();
});

test.describe('on the narrowest phone', () => {
  test.use({ hasTouch: true, isMobile: true, viewport: { width: 320, height: 568 } });

  test('the key bar can be closed, and zooming says how to pan', async ({ page, element }) => {
    await choose(page, 'Keyboard', 'On-screen keys');
    await expect(button(page, 'Close the on-screen keys')).toBeInViewport({ ratio: 1 });
    await button(page, 'Close the on-screen keys').tap();
    await expect(element).toBeFocused();
    await button(page, 'View').tap();
    await expect(page.getByRole('menuitem', { name: 'Zoom in' })).toContainText('two fingers');
  });
});
