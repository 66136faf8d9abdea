import { playMessage } from '../../protocol/input/messages.ts';
import { presenceMessage, sayMessage } from '../../protocol/sharing/messages.ts';
import { canvasPicture } from '../browser/fixtures.ts';
import { expectAccessible } from '../support/accessibility.ts';
import { cookieOf, PASSWORD } from '../support/people.ts';
import { shrunkPicture, wrongPixels } from '../support/pictures.ts';
import { freePort } from '../support/ports.ts';
import { openViewer } from '../support/viewer.ts';
import { passwordHash, start, stop } from './display-fixtures.ts';
import { expect, test } from './support/back-ends.ts';
import { vrdpOn } from './support/host.ts';
import { startTypewriter } from './support/typewriter.ts';

test.describe('over SSH', () => {
  test.use({ via: 'ssh' });

  test('a teacher watches a class without taking control, and works in two machines side by side', async ({
    page,
    host,
    openApi,
  }) => {
    const [one, two] = [
      await startTypewriter(host, 'pc-1', '/Class'),
      await startTypewriter(host, 'pc-2', '/Class'),
    ];
    await host.newVm('pc-3', { settings: ['--groups', '/Class'] });
    await host.newVm('server');
    const { gateway } = await openApi();
    const tiles = page.getByRole('list', { name: 'Screens' }).getByRole('listitem');
    const tile = (name) => tiles.filter({ hasText: name });
    /** A tile is VirtualBox's own screenshot, shrunk. */
    const expectTile = (name, factor) =>
      expect
        .poll(async () =>
          wrongPixels(await canvasPicture(tile(name)), shrunkPicture(await host.screenshot(name), factor)),
        )
        .toBe(0);

    await expect.poll(async () => (await gateway.fetch('/api/machines')).json()).toHaveLength(4);
    await page.goto(gateway.link);
    await page.getByRole('link', { name: 'Watch Class' }).click();
    await expect(tiles).toHaveText([/pc-1Nobody here/, /pc-2Nobody here/, /Powered off/]);
    await page.getByLabel('Size').selectOption('Small');
    await expectTile('pc-1', 4);

    const account = { username: 'ann', password: PASSWORD };
    await gateway.fetch('/api/users', { json: { ...account, grants: { [one.id]: ['operator'] } } });
    const headers = { cookie: cookieOf(await gateway.fetch('/api/session', { json: account })) };
    async function studentArrives() {
      const viewer = await openViewer({ ...gateway, headers }, { machine: one.id });
      await expect
        .poll(() => viewer.received(presenceMessage)[0]?.people)
        .toContainEqual(expect.objectContaining({ name: 'ann', inControl: true }));
      return viewer;
    }
    const student = await studentArrives();
    await expect(tile('pc-1')).toContainText('ann');
    student.send(playMessage, { chords: [['KeyH'], ['KeyI']], text: true });
    await expect.poll(one.typed).toBe('hi');
    await expectTile('pc-1', 4);
    student.send(sayMessage, { text: 'Help' });
    await expect(tile('pc-1').getByRole('img', { name: 'ann wrote in the chat' })).toBeVisible();
    await expectAccessible(page);
    student.close();
    await expect(tile('pc-1')).toContainText('Nobody here');

    const view = (name) => page.getByRole('region', { name, exact: true });
    await tile('pc-1').click();
    await page.getByRole('link', { name: 'Open pc-2 beside' }).click();
    for (const [name, text] of [
      ['pc-1', 'left'],
      ['pc-2', 'right'],
    ]) {
      await expect(tile(name)).toContainText('You');
      await expect
        .poll(async () => wrongPixels(await canvasPicture(view(name)), await host.screenshot(name)))
        .toBe(0);
      await view(name).locator('canvas').click();
      await page.keyboard.type(text, { delay: 30 });
    }
    await expect.poll(async () => [await one.typed(), await two.typed()]).toEqual(['hileft', 'right']);
    await expectAccessible(page);

    await page.getByRole('link', { name: 'Close pc-1' }).click();
    await expect(tile('pc-1')).toContainText('Nobody here');
    await studentArrives();

    await page.getByRole('link', { name: 'Back to the wall' }).click();
    await page.getByRole('link', { name: 'All machines' }).click();
    await page.getByRole('button', { name: 'Select', exact: true }).click();
    await page.getByRole('checkbox', { name: 'Select Class' }).check();
    await page.getByRole('checkbox', { name: 'Select pc-1' }).uncheck();
    await page.getByRole('checkbox', { name: 'Select server' }).check();
    await expectAccessible(page);
    await page.getByRole('region', { name: 'Selection' }).getByRole('link', { name: 'Watch' }).click();
    await expect(tiles).toHaveText([/pc-2Nobody here/, /pc-3/, /server/]);

    await stop(host, two.id);
    await expect(tile('pc-2')).toContainText('Powered off');
    await start(host, two.id);
    await expect(tile('pc-2')).toContainText('Nobody here');
    await expectTile('pc-2', 4);
  });
});

test("a tile takes no other client's place, and joins once its console has logged on", async ({
  page,
  host,
  launchGateway,
}) => {
  const id = await host.newVm('vm', { settings: [...vrdpOn(await freePort()), '--vrde-reuse-con', 'on'] });
  const locked = await host.newVm('locked', {
    settings: [
      ...vrdpOn(await freePort()),
      '--vrde-auth-type',
      'external',
      '--vrde-auth-library',
      'VBoxAuthSimple',
    ],
  });
  await host.manage('setextradata', locked, 'VBoxAuthSimple/users/ann', passwordHash(PASSWORD));
  await start(host, id);
  await start(host, locked);
  const port = (await host.info(id)).vrdeport;
  const [gateway, other] = [
    await launchGateway([], { env: host.env }),
    await launchGateway([`127.0.0.1:${port}`]),
  ];
  const client = await openViewer(other);
  const tile = (name) =>
    page.getByRole('listitem').filter({ has: page.getByRole('link', { name, exact: true }) });

  await page.goto(`${gateway.link}#/wall`);
  await expect(tile('vm').getByRole('alert')).toContainText('admits one client at a time');
  expect(client.failure).toBeUndefined();
  await other.close();
  await expect.poll(async () => (await host.info(id)).VRDEActiveConnection).toBe('off');
  await page.getByRole('button', { name: 'Try vm again' }).click();
  await expect(tile('vm')).toContainText('Nobody here');

  await expect(tile('locked').getByRole('alert')).toContainText('Open it to log on');
  await tile('locked').click();
  await page.getByLabel('User name').fill('ann');
  await page.getByLabel('Password').fill(PASSWORD);
  await page.keyboard.press('Enter');
  await expect(tile('locked')).toContainText('You');
  await page.getByRole('link', { name: 'Back to the wall' }).click();
  await expect(tile('locked')).toContainText('Nobody here');
});
