import { readFileSync } from 'node:fs';
import { expectAccessible } from '../support/accessibility.ts';
import { desktopPicture, wrongPixels } from '../support/pictures.ts';
import { scratchFolder } from '../support/scratch.ts';
import { playToEnd } from '../support/screen-recordings.ts';
import { expect, expectPicture, test } from './fixtures.ts';

test('records on demand under an indicator, and plays, seeks, downloads and deletes', async ({
  page,
  openConsole,
}) => {
  const scratch = scratchFolder();
  const args = scratch.config({ recordings: { keepFree: '0 MB' } });
  const opened = await openConsole({ size: { width: 480, height: 320 }, args }).finally(scratch.close);
  const { server, gateway, picture, element } = opened;
  const button = (name) => page.getByRole('button', { name, exact: true });
  const lastPicture = async () => {
    const [newest] = (await (await gateway.fetch('/api/recordings')).json()).recordings;
    if (!newest) return { width: 0, height: 0 };
    const file = await gateway.fetch(`/api/recordings/${newest.id}/file`);
    return (await playToEnd(new Uint8Array(await file.arrayBuffer()))).picture;
  };

  // A file that is being written may not be playable yet.
  const expectRecorded = (shown) =>
    expect(async () => expect(wrongPixels(await lastPicture(), shown)).toBe(0)).toPass();
  const indicator = element.getByText('Recording');
  await expect(indicator).toBeHidden();
  await button('Record').dblclick({ delay: 100 });
  await expect(indicator).toBeVisible();
  await expectRecorded(picture);
  const later = desktopPicture({ width: 640, height: 400 }, 1);
  server.setMode(later);
  await expectPicture(page, later);
  await expectRecorded(later);
  await button('Stop recording').click();
  await expect(indicator).toBeHidden();

  await page.getByRole('link', { name: 'All machines' }).click();
  await page.getByRole('link', { name: 'Recordings' }).click();
  await expect(page.getByRole('row')).toHaveCount(2);
  await expectAccessible(page);
  await page.getByRole('row').getByRole('link', { name: '127.0.0.1' }).click();
  await expectPicture(page, picture);
  await page.getByLabel('Speed').selectOption('4');
  await button('Play').click();
  await expectPicture(page, later);
  await expect(button('Play')).toBeVisible();
  await page.getByLabel('Position').press('Home');
  await expectPicture(page, picture);
  await expectAccessible(page);

  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Download' }).click(),
  ]);
  const saved = readFileSync(await download.path());
  await page.getByRole('link', { name: 'All recordings' }).click();
  await button('Delete').click();
  await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
  await expect(page.getByRole('heading', { name: 'No recordings' })).toBeVisible();

  const choose = (buffer) =>
    page.locator('input[type=file]').setInputFiles({ name: 'a.vrdprec', mimeType: '', buffer });
  await choose(Buffer.from('Something else'));
  await expect(page.getByRole('alert')).toContainText('not a vrdp-web recording');
  await choose(saved.subarray(0, -3));
  await expect(page.getByText('Cut off')).toBeVisible();
  await expect(page.getByRole('alert')).toHaveCount(0);
  await page.getByLabel('Position').press('End');
  await expectPicture(page, later);
});
