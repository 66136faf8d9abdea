import { expectAccessible } from '../support/accessibility.ts';
import { tappedSamples, tapSpeakers } from '../support/media.ts';
import { wrongPixels } from '../support/pictures.ts';
import { scratchFolder } from '../support/scratch.ts';
import { canvasPicture, expect, screenOf, test } from './fixtures.ts';

/** On the demo's desktop at its first size. */
const SKETCH = { x: 900, y: 420, width: 200, height: 100 };
const BUTTON_1024X768 = { x: 905, y: 190 };

test('with no target and no VirtualBox, the link opens a demo that follows keys and mouse', async ({
  page,
  launchGateway,
}) => {
  const scratch = scratchFolder();
  const gateway = await launchGateway(scratch.config({ virtualbox: { local: false } }));
  scratch.close();
  const screen = screenOf(page);
  const expectSize = (size) =>
    expect.poll(() => screen.evaluate(({ width, height }) => `${width}x${height}`)).toBe(size);
  await page.goto(gateway.link);
  await expectSize('1280x800');
  expect(page.url()).toBe(`${gateway.origin}/#/machines/demo`);
  await expect(page.getByRole('banner').getByText('Demo', { exact: true })).toBeVisible();
  await expect(page).toHaveTitle('Demo machine · vrdp-web');
  await expectAccessible(page);

  const box = await screen.boundingBox();
  const moveTo = (x, y) => page.mouse.move(box.x + (x * box.width) / 1280, box.y + (y * box.height) / 800);
  const sketch = async () => (await canvasPicture(page)).crop(SKETCH);
  const blank = await sketch();
  await moveTo(SKETCH.x, SKETCH.y);
  await page.mouse.down();
  await moveTo(SKETCH.x + SKETCH.width, SKETCH.y + SKETCH.height);
  await page.mouse.up();
  await expect.poll(async () => wrongPixels(await sketch(), blank)).toBeGreaterThan(SKETCH.width);

  await moveTo(BUTTON_1024X768.x, BUTTON_1024X768.y);
  await page.mouse.down();
  await page.mouse.up();
  await expectSize('1024x768');

  await page.keyboard.type('size 901x6000');
  await page.keyboard.press('Backspace');
  await page.keyboard.press('Enter');
  await expectSize('901x600');

  await page.getByRole('link', { name: 'All machines' }).click();
  await page.getByRole('link', { name: 'Demo machine' }).click();
  await expectSize('901x600');

  await page.goto(`${gateway.link}#/recordings`);
  await expect(page).toHaveURL(`${gateway.origin}/#/recordings`);
  await expect(page.getByRole('heading', { name: 'No recordings' })).toBeVisible();
});

test("the demo's guest copies, pastes and plays a sound", async ({ page, launchGateway }) => {
  await page.addInitScript(tapSpeakers);
  await page.goto((await launchGateway(['--demo'])).link);
  const element = page.locator('vrdp-console');
  await expect(screenOf(page)).toHaveJSProperty('width', 1280);
  await expect.poll(() => element.evaluate(({ clipboard }) => clipboard.confirmed)).toBe(true);

  await element.evaluate(({ clipboard }) => clipboard.writeText('copy Grüße'));
  await element.focus();
  const blank = await canvasPicture(page);
  await page.keyboard.press('Control+v');
  await expect.poll(async () => wrongPixels(await canvasPicture(page), blank)).toBeGreaterThan(0);
  await page.keyboard.press('Enter');
  await expect.poll(() => element.evaluate(({ clipboard }) => clipboard.readText())).toBe('Grüße');

  await expect(async () => {
    await page.keyboard.type('play\n');
    const loudest = async () => Math.max(0, ...(await tappedSamples(page)).flat());
    await expect.poll(loudest, { intervals: [50], timeout: 3000 }).toBeGreaterThan(0.01);
  }).toPass();
});
