import { expectAccessible } from '../support/accessibility.ts';
import { scriptList, vmSummary } from '../support/scripted-list.ts';
import { expect, test } from './fixtures.ts';

// Listed but never opened, so nothing dials them.
const TARGETS = ['127.0.0.1:1', '127.0.0.1:2'];

const cardNames = (page) => page.getByRole('listitem').locator('.card-name');

test('signing in takes the token or the whole link, and is asked for again when the token changes', async ({
  page,
  launchGateway,
}) => {
  const gateway = await launchGateway([...TARGETS, '--token', 'a+b&c']);
  await page.goto(`${gateway.origin}/?token=wrong`);
  const field = page.getByLabel('Link or token');
  await expect(field).toBeFocused();
  expect(page.url()).toBe(`${gateway.origin}/`);

  await page.keyboard.type('guess\n');
  await expect(page.getByRole('alert')).toContainText("That is not the gateway's current token.");
  await expectAccessible(page);
  await field.fill(` ${gateway.link} `);
  await field.press('Enter');
  await expect(cardNames(page)).toHaveText(TARGETS);
  expect(await page.evaluate(() => JSON.stringify([document.cookie, localStorage]))).toBe('["",{}]');

  await gateway.close();
  await expect(page.getByRole('main').getByRole('alert')).toContainText('The gateway does not answer.');
  await expect(cardNames(page)).toHaveText(TARGETS);
  const next = await launchGateway([TARGETS[1], '--port', String(gateway.port)]);
  await field.fill(next.token);
  await field.press('Enter');
  await expect(cardNames(page)).toHaveText([TARGETS[1]]);
  await expect(page.getByRole('alert')).toHaveCount(0);
});

test('the list is sorted under hosts and groups, follows changes, and can be searched', async ({
  page,
  launchGateway,
}) => {
  const hostile = '<img src=x> & "co" #1/?%';
  const list = await scriptList(
    page,
    [
      vmSummary('web-10', { groups: ['/Lab/Web'] }),
      vmSummary('web-2', { groups: ['/Lab/Web', '/Prod'] }),
      vmSummary('Büro', { host: 'far', osType: 'Windows 11' }),
      vmSummary(hostile),
    ],
    [
      { id: 'local', name: 'Attic', status: 'online' },
      { id: 'far', name: 'Cellar', status: 'online' },
    ],
  );
  await page.goto((await launchGateway(TARGETS)).link);
  const headings = page.getByRole('heading', { level: 2 });
  await expect(headings).toHaveText(['Attic 1', 'Attic / Lab / Web 2', 'Attic / Prod 1', 'Cellar 1']);
  await expect(cardNames(page)).toHaveText([hostile, 'web-2', 'web-10', 'web-2', 'Büro']);

  list.update({ changed: [vmSummary('web-10', { state: 'saved' }), vmSummary('new')], removed: ['web-2'] });
  await expect(cardNames(page)).toHaveText([hostile, 'new', 'web-10', 'Büro']);
  await expect(page.getByRole('listitem').filter({ hasText: 'web-10' })).toContainText('Saved');
  await expectAccessible(page);

  await page.keyboard.press('/');
  const search = page.getByRole('searchbox');
  await expect(search).toBeFocused();
  for (const [query, found] of [
    ['BURO', ['Büro']],
    ['cellar windows', ['Büro']],
    ['saved', ['web-10']],
    ['.*', []],
  ]) {
    await search.fill(query);
    await expect(cardNames(page)).toHaveText(found);
  }
  await expect(headings).toHaveText(['No machine matches “.*”']);

  await search.fill('<img');
  await search.press('Enter');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(hostile);
  await expect(page.getByRole('alert')).toContainText('The VM is not running.');
  await expectAccessible(page);
  await page.goBack();
  await expect(search).toHaveValue('<img');

  list.update({ removed: [hostile, 'new', 'web-10', 'Büro'] });
  await expect(headings).toHaveText(['No machines yet']);
  await expectAccessible(page);

  for (const [hash, what] of [
    ['#/nowhere', 'page'],
    ['#/machines/%E0', 'machine'],
  ]) {
    await page.evaluate((to) => location.assign(to), hash);
    await expect(headings).toHaveText([`There is no such ${what}`]);
  }
  await expectAccessible(page);
});
