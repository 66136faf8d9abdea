import { expectAccessible } from '../support/accessibility.ts';
import { copyLocally, localCopy } from '../support/clipboard.ts';
import { pngOf } from '../support/media.ts';
import { decodePng, photoPicture, wrongPixels } from '../support/pictures.ts';
import { expect, test } from './fixtures.ts';

test.use({ permissions: ['clipboard-read', 'clipboard-write'] });

const button = (scope, name) => scope.getByRole('button', { name, exact: true });
const panelOf = (page) => page.getByRole('dialog', { name: 'Clipboard' });

test('text, HTML and images go both ways, and a paste gets the latest copy', async ({
  page,
  host,
  openGuest,
}) => {
  const { guest, element } = await openGuest('desktop');
  const panel = panelOf(page);
  const pasted = (type = 'UTF8_STRING') => guest.run(`xclip -o -selection clipboard -t ${type}; echo`);
  const copyInGuest = async (command, type, format) => {
    await guest.run(`${command} | setsid xclip -selection clipboard -t ${type} >/dev/null 2>&1`);
    await expect.poll(() => element.evaluate(({ clipboard }) => clipboard.formats)).toEqual([format]);
  };

  await test.step('the panel turns the shared clipboard on, which a new VM has off', async () => {
    await host.manage('controlvm', guest.id, 'clipboard', 'mode', 'disabled');
    await button(page, 'Clipboard').click();
    await button(panel, 'Share the clipboard both ways').click();
    await expect(button(panel, 'Send an image')).toBeVisible();
    expect((await host.info(guest.id)).clipboard).toBe('bidirectional');
    await page.keyboard.press('Escape');
  });

  await test.step("Ctrl+V after Send text leaves this computer's older copy out", async () => {
    await copyLocally(page, { 'text/plain': 'an old password' });
    await button(page, 'Clipboard').click();
    await panel.getByLabel('To the guest').fill('Grüße, 世界 😀\nline two');
    await button(panel, 'Send text').click();
    await expect(page.getByText("The text is on the guest's clipboard.")).toBeVisible();
    // VirtualBox acknowledges an offer before the guest's X server has it.
    await expect.poll(() => pasted('TARGETS')).toContain('UTF8_STRING');
    await page.keyboard.press('Control+v');
    expect(await pasted()).toBe('Grüße, 世界 😀\nline two');
  });

  await test.step('Ctrl+V sends a newer copy', async () => {
    await copyLocally(page, { 'text/plain': 'newer', 'text/html': '<b>Grüße</b>' });
    await page.keyboard.press('Control+v');
    await expect.poll(pasted).toBe('newer');
    expect(await pasted('text/html')).toContain('Grüße</b>');
  });

  await test.step('an image comes back from the guest as it went there', async () => {
    const photo = photoPicture({ width: 101, height: 67 });
    await copyLocally(page, { 'image/png': [...pngOf(photo)] });
    await page.keyboard.press('Control+v');
    await expect.poll(() => pasted('TARGETS')).toContain('image/bmp');
    await guest.run('xclip -o -selection clipboard -t image/bmp >/tmp/image');
    await copyLocally(page, { 'text/plain': 'something else' });
    await copyInGuest('cat /tmp/image', 'image/bmp', 'image');
    await button(page, 'Clipboard').click();
    await button(panel, 'Copy here').click();
    await expect(panel).toBeHidden();
    expect(wrongPixels(decodePng(await localCopy(page, 'image/png')), photo)).toBe(0);
  });

  await test.step('text comes from the guest, and an offer waits out the 5 s that this costs', async () => {
    await copyInGuest("printf 'één\\n𝄞 two'", 'UTF8_STRING', 'text');
    const there = await element.evaluate(async ({ clipboard }) => {
      const text = await clipboard.readText();
      await clipboard.writeText('straight after');
      return text;
    });
    expect(there).toBe('één\n𝄞 two');
    expect(await pasted()).toBe('straight after');
  });
});

test('for a guest without a clipboard, the page says so and types the text', async ({ page, openGuest }) => {
  const { guest, element } = await openGuest('console');
  const panel = panelOf(page);
  const typeInto = async (file) => {
    const dialog = page.getByRole('dialog', { name: 'Type text' });
    await dialog.getByLabel('Press Enter at the end').click();
    await button(dialog, 'Type').click();
    await expect.poll(() => guest.run(`cat ${file} || true`)).toBe('typed');
  };

  await button(page, 'Clipboard').click();
  await panel.getByLabel('To the guest').fill('echo typed >/tmp/panel');
  await expect(panel).toContainText('The guest has no shared clipboard.');
  await page.mouse.click(5, 400);
  await expect(panel).toBeHidden();
  await button(page, 'Clipboard').click();
  await button(panel, 'Send text').click();
  await expect(panel.getByRole('alert')).toContainText('The guest has no shared clipboard');
  await expectAccessible(page);
  await button(panel, 'Type it instead').click();
  await typeInto('/tmp/panel');

  await copyLocally(page, { 'text/plain': 'echo typed >/tmp/key' });
  await element.focus();
  await page.keyboard.press('Control+v');
  await expect(page.getByText("The guest has not taken this computer's copy.")).toBeVisible();
  await page.keyboard.press('Control+c');
  await button(page, 'Type it instead').click();
  await typeInto('/tmp/key');
});
