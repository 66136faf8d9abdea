import { copyLocally, localCopy } from '../support/clipboard.ts';
import { dibOf, pastedText, pngOf, utf16 } from '../support/media.ts';
import { decodePng, photoPicture, wrongPixels } from '../support/pictures.ts';
import { collect } from '../support/server.ts';
import { expect, expectPicture, test } from './fixtures.ts';

const V_DOWN = 0x2f;
const C_DOWN = 0x2e;
const photo = photoPicture({ width: 101, height: 67 });

/** Presses Ctrl+V, and gives the offers that the server had when the V arrived. */
async function pressPaste(page, server) {
  const offers = collect(server, 'clipboardOffer');
  let before;
  const onKey = (byte) => {
    if (byte === V_DOWN) before ??= [...offers];
  };
  server.on('key', onKey);
  await page.keyboard.press('Control+v');
  await expect.poll(() => before).toBeDefined();
  server.off('key', onKey);
  return before;
}

function copyAtNextKey(server, content) {
  const onKey = (byte) => byte === C_DOWN && server.off('key', onKey).copy(content);
  server.on('key', onKey);
}

test('the shortcuts offer and fetch at the right moments', async ({ page, context, openConsole }) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  const { server, screen, element } = await openConsole();
  const guestFormats = () => element.evaluate(({ clipboard }) => clipboard.formats);
  await screen.click();

  await test.step('Ctrl+V offers the local copy before the key arrives', async () => {
    await copyLocally(page, { 'image/png': [...pngOf(photo)] });
    expect(await pressPaste(page, server)).toEqual([['bitmap']]);
  });

  await test.step('a copy made inside the guest is neither fetched nor undone', async () => {
    server.copy({ text: utf16('by menu') });
    await expect.poll(guestFormats).toEqual(['text']);
    expect(await pressPaste(page, server)).toEqual([]);
    expect(await localCopy(page, 'text/plain')).toHaveLength(0);
  });

  await test.step("Ctrl+C brings the guest's copy here", async () => {
    copyAtNextKey(server, { bitmap: dibOf(photoPicture(photo, 1), 32) });
    await page.keyboard.press('Control+c');
    const wrong = async () =>
      wrongPixels(decodePng(await localCopy(page, 'image/png')), photoPicture(photo, 1));
    await expect(async () => expect(await wrong()).toBe(0)).toPass();

    copyAtNextKey(server, { text: utf16('one\r\n𝄞 two') });
    await page.keyboard.press('Control+c');
    await expect(async () => expect(`${await localCopy(page, 'text/plain')}`).toBe('one\n𝄞 two')).toPass();
    expect(await pressPaste(page, server)).toEqual([]);
  });

  await test.step('a paste in the second in which the server ignores offers still arrives', async () => {
    server.copy({ text: utf16('plain'), html: Buffer.from('<i>rich</i>\0') });
    await expect.poll(guestFormats).toEqual(['text', 'html']);
    await copyLocally(page, { 'text/plain': 'newer' });
    expect(await pressPaste(page, server)).toEqual([['text']]);
    expect(await pastedText(server)).toBe('newer\0');
  });

  await test.step('the panel copies every format', async () => {
    server.copy({ text: utf16('plain'), html: Buffer.from('<i>rich</i>\0') });
    await page.getByRole('button', { name: 'Clipboard' }).click();
    await page.getByRole('button', { name: 'Copy here' }).click();
    await expect(page.getByText("is on this computer's clipboard")).toBeVisible();
    expect(`${await localCopy(page, 'text/html')}`).toContain('rich</i>');
    expect(`${await localCopy(page, 'text/plain')}`).toBe('plain');
  });
});

test('the panel works without the clipboard API, and states the limit', async ({ page, openConsole }) => {
  // As on plain HTTP. It also shows that no click or key reads the clipboard in a way that could prompt.
  await page.addInitScript(() => {
    delete Navigator.prototype.clipboard;
    delete window.ClipboardItem;
  });
  const { server, screen, element, picture } = await openConsole();
  const panel = page.getByRole('dialog', { name: 'Clipboard' });
  const openPanel = () => page.getByRole('button', { name: 'Clipboard', exact: true }).click();

  await openPanel();
  await panel.getByLabel('To the guest').fill('pass😀word\n');
  await panel.getByRole('button', { name: 'Send text' }).click();
  // Nobody can be asked whether a fixed target's guest has a clipboard, until it pastes.
  await expect(panel.getByRole('alert')).toContainText('has not shown that it has a shared clipboard');
  await expect(panel.getByRole('button', { name: 'Type it instead' })).toBeEnabled();
  expect(await pastedText(server)).toBe('pass😀word\r\n\0');
  await expect(panel.getByRole('alert')).toBeHidden();

  const choose = (buffer) =>
    panel.locator('[type=file]').setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer });
  await choose(Buffer.from('not a picture'));
  await expect(panel.getByRole('alert')).toContainText('This image cannot be read');
  await choose(pngOf(photo));
  await expect(panel).toBeHidden();
  expect(Buffer.from(await server.paste('bitmap')).subarray(40)).toEqual(dibOf(photo).subarray(40));

  const tooLong = element.evaluate(({ clipboard }) => clipboard.writeText('x'.repeat(17 * 2 ** 20)));
  await expect(tooLong).rejects.toThrow("This text takes 34.1 MiB, and the clipboard's limit is 32 MiB");

  server.copy({ text: utf16('<b>from</b>\r\nthe guest'), bitmap: dibOf(photo) });
  await openPanel();
  await expect(panel).toContainText('It has copied text and an image.');
  await panel.getByRole('button', { name: 'Show' }).click();
  await expect(panel.getByLabel("The guest's text")).toHaveValue('<b>from</b>\nthe guest');
  await expect(panel.getByRole('img', { name: 'What the guest has copied' })).toHaveJSProperty(
    'naturalWidth',
    101,
  );
  await panel.getByRole('button', { name: 'Copy here' }).click();
  await expect(panel).toBeHidden();
  await openPanel();
  await panel.getByLabel('To the guest').clear();
  await panel.getByLabel('To the guest').press('Control+v');
  await expect(panel.getByLabel('To the guest')).toHaveValue('<b>from</b>\nthe guest');

  await panel.getByLabel('To the guest').fill('copied on this computer');
  for (const key of ['Control+a', 'Control+c', 'Escape']) await page.keyboard.press(key);
  await screen.click();
  expect(await pressPaste(page, server)).toEqual([['text']]);
  expect(await pastedText(server)).toBe('copied on this computer\0');
  await expectPicture(page, picture);
});
