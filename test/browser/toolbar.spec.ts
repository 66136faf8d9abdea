import { expectAccessible } from '../support/accessibility.ts';
import { readPng, wrongPixels } from '../support/pictures.ts';
import { collect } from '../support/server.ts';
import { expect, expectPicture, test } from './fixtures.ts';

const button = (page, name) => page.getByRole('button', { name, exact: true });

/** Presses Tab until the focus is there. */
async function tabTo(page, target) {
  for (let presses = 0; presses < 30; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return;
    await page.keyboard.press('Tab');
  }
  throw new Error(`Tab does not reach ${target}.`);
}

test('the toolbar works by keyboard alone', async ({ page, openConsole }) => {
  const { server, element, picture } = await openConsole();
  const keys = collect(server, 'key');
  await expect(element).toBeFocused();
  await expect(page.getByText('frees the keyboard')).toBeVisible();
  await page.keyboard.press('Tab');
  await expect.poll(() => keys).toEqual([0x0f, 0x8f]);
  await expect(button(page, 'Keyboard')).toBeEnabled();
  await page.keyboard.press('Control+Alt+Home');
  await expect(page.getByRole('banner').locator(':focus')).toHaveCount(1);

  await tabTo(page, button(page, 'Screenshot'));
  const [download] = await Promise.all([page.waitForEvent('download'), page.keyboard.press('Enter')]);
  expect(download.suggestedFilename()).toMatch(/^127\.0\.0\.1.\d+ \d{4}-\d\d-\d\d [\d.]{8}\.png$/);
  expect(wrongPixels(readPng(await download.path()), picture)).toBe(0);

  for (const [letter, effect] of [
    ['Home', () => expect(element).toHaveJSProperty('picture.quality', 'exact')],
    ['s', () => expect(page.getByRole('region', { name: 'Statistics' })).toContainText(/\d+ ms.*exact/)],
    ['d', () => expect(page.locator('html')).toHaveCSS('color-scheme', 'dark')],
  ]) {
    await tabTo(page, button(page, 'Options'));
    await page.keyboard.press('Enter');
    await page.keyboard.press(letter);
    if (letter === 'd') await expectAccessible(page);
    await page.keyboard.press('Enter');
    await effect();
    await expect(element).toBeFocused();
    await page.keyboard.press('Control+Alt+Home');
  }

  await tabTo(page, button(page, 'Full screen'));
  await page.keyboard.press('Enter');
  await expect(button(page, 'Exit full screen')).toBeVisible();
  await expect(element).toBeFocused();
  await page.keyboard.press('Control+Alt+Home');

  await tabTo(page, button(page, 'Disconnect'));
  await page.keyboard.press('Enter');
  await expect(element).toHaveJSProperty('state', 'disconnected');
  await tabTo(page, button(page, 'Connect'));
  await page.keyboard.press('Enter');
  await expect(element).toBeFocused();

  await page.reload();
  await expectPicture(page, picture);
  await expect(element).toHaveJSProperty('picture.quality', 'exact');
  await expect(page.locator('html')).toHaveCSS('color-scheme', 'dark');
});

test.describe('on a touch screen', () => {
  test.use({ hasTouch: true, isMobile: true });

  test('every tool is within reach at any width, and none covers the guest', async ({
    page,
    openConsole,
  }) => {
    const { screen } = await openConsole();
    const toolbar = page.getByRole('banner');
    const more = button(page, 'More tools');
    await page.waitForLoadState('networkidle');
    const toolCount = await toolbar.getByRole('button').count();

    for (const width of [1280, 900, 600, 320]) {
      await page.setViewportSize({ width, height: 640 });
      await expect(async () => {
        if ((await more.isVisible()) && (await more.getAttribute('aria-expanded')) === 'false')
          await more.tap();
        const boxes = await toolbar
          .getByRole('button')
          .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
        const guest = await screen.boundingBox();
        expect(boxes.length).toBeGreaterThanOrEqual(toolCount);
        expect(boxes.filter((box) => box.left < 0 || box.right > width || box.bottom > guest.y)).toEqual([]);
        expect(boxes.filter((box) => Math.min(box.width, box.height) < 40)).toEqual([]);
        expect(guest.x + guest.width).toBeLessThanOrEqual(width);
      }).toPass();
    }
    await expectAccessible(page);
    await more.tap();
    await expect(button(page, 'Screenshot')).toBeHidden();
  });
});
