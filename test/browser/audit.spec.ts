import { expect, test } from './fixtures.ts';

test("the audit log's filters outlast a reload, and a link sets them", async ({ page, launchGateway }) => {
  const gateway = await launchGateway(['127.0.0.1:1', '127.0.0.1:2']);
  for (const username of ['al', 'alice']) {
    const { id } = await (await gateway.fetch('/api/users', { json: { username } })).json();
    const { secret } = await (
      await gateway.fetch(`/api/users/${id}/tokens`, { json: { name: 'a b' } })
    ).json();
    await gateway.fetch('/api/users', { headers: { authorization: `Bearer ${secret}` } });
  }
  const rows = page.locator('tbody tr');
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/audit?account=al`);
  await expect(rows).toHaveText([/refusedal \(a b\)/]);

  await page.getByRole('button', { name: 'Show everyone' }).click();
  await page.getByLabel('Person or address').fill('alice (a ');
  await page.reload();
  await expect(page.getByLabel('Person or address')).toHaveValue('alice (a ');
  await expect(rows).toHaveText([/refusedalice \(a b\)/]);

  await page.getByRole('link', { name: 'Audit log' }).click();
  await expect(page.getByLabel('Person or address')).toHaveValue('');
});
