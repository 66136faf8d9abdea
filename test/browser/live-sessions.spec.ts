import { expectAccessible } from '../support/accessibility.ts';
import { expect, expectPicture, test } from './fixtures.ts';

test('an administrator joins a session in plain sight, and ends it', async ({
  page,
  browser,
  openConsole,
}) => {
  const { gateway, picture } = await openConsole();
  const [{ id }] = await (await gateway.fetch('/api/machines')).json();
  const { link } = await (await gateway.fetch(`/api/machines/${id}/invitations`, { json: {} })).json();
  await page.goto(`${gateway.origin}/#/sessions`);
  await expect(page.getByText('Nobody is at a console')).toBeVisible();

  const visitor = await browser.newPage();
  await visitor.goto(new URL(link, gateway.origin).href);
  await visitor.getByLabel('Your name').fill('<b>Gil</b>');
  await visitor.keyboard.press('Enter');
  await expectPicture(visitor, picture);
  await page.reload();
  await expect(page.locator('tbody tr')).toHaveText([/<b>Gil<\/b>.*from 127\.0\.0\.1.*Watching/]);
  await expectAccessible(page);

  await page.getByRole('button', { name: 'Join <b>Gil</b>' }).click();
  await expect(visitor.getByRole('region', { name: 'Working together' })).toContainText(
    'Owner is in control',
  );
  await page.goBack();
  await page.getByRole('button', { name: 'End the session of <b>Gil</b>' }).click();
  await page.getByRole('button', { name: 'End session' }).click();
  await expect(visitor.getByRole('alert')).toContainText('Owner ended your session');
  await expect(page.getByText('Nobody is at a console')).toBeVisible();
  await visitor.close();
});
