import { readdirSync, readFileSync, renameSync, rmdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expectScreenshot } from './fixtures.ts';
import { expect, makeIso, stateOf, test } from './support/back-ends.ts';
import { startGuest } from './support/guest.ts';

test.use({ via: 'ssh' });

const NAME = `--Büro "2" $HOME's`;

test('with SSH alone, the play button ends in the picture, which outlasts a cut', async ({
  page,
  host,
  launchGateway,
}) => {
  const vm = await host.newVm('first');
  await host.manage('modifyvm', vm, '--name', NAME);
  const isos = join(host.home, 'first isos');
  await host.run('mkdir', isos);
  const iso = await makeIso(host, isos, `it's $(id).iso`);
  const gateway = await launchGateway(['ssh://server', '--iso-dir', isos], { env: { PATH: host.sshd.path } });
  const api = async (path, options) => (await gateway.fetch(`/api/${path}`, options)).json();
  await expect
    .poll(() => api('machines'))
    .toMatchObject([{ id: vm, name: NAME, state: 'poweroff', host: 'server' }]);

  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/`);
  await page.getByRole('button', { name: `Start ${NAME}`, exact: true }).click();
  await expect(page.getByRole('status', { name: 'Connection' })).toContainText('Connected');
  await expectScreenshot(page, host, vm);
  expect((await host.network.listeners()).filter((each) => !each.startsWith('127.'))).toEqual([
    expect.stringContaining(`:${host.sshd.port}`),
  ]);
  const act = (path, json, method) => api(`machines/${vm}/${path}?wait=true`, { json, method });
  expect(await act('snapshots', { name: NAME.slice(2) }, 'POST')).toMatchObject({ status: 'done' });
  expect(await act('drives/IDE-0-0', { iso }, 'PUT')).toMatchObject({ status: 'done' });
  expect(await host.info(vm)).toMatchObject({ 'IDE-0-0': iso, SnapshotName: expect.stringMatching(/^Büro/) });

  // While the host is away, nothing is said of its VM that is not known.
  const known = host.sshd.file('known_hosts');
  renameSync(known, `${known}.away`);
  host.sshd.cut();
  await expect
    .poll(() => api('hosts'))
    .toMatchObject([{ problem: { params: { cause: 'ssh-unknown-host-key' } } }]);
  expect(await api(`machines/${vm}`)).toMatchObject({ state: 'unknown' });
  await expect(page.getByRole('alert')).toContainText('host key of server');
  expect(await stateOf(host, vm)).toBe('running');
  await host.manage('controlvm', vm, 'keyboardputscancode', '1c', '9c');
  renameSync(`${known}.away`, known);
  await expect(page.getByRole('alert')).toBeHidden();
  await expectScreenshot(page, host, vm);

  await host.manage('controlvm', vm, 'poweroff');
  await expect.poll(() => api(`machines/${vm}`)).toMatchObject({ state: 'poweroff' });

  // All that it has opened here is in one private folder, and ends with it.
  const children = readFileSync(`/proc/${gateway.pid}/task/${gateway.pid}/children`, 'utf8');
  const [, folder] = /-S\0([^\0]+)\/control/.exec(
    readFileSync(`/proc/${Number.parseInt(children, 10)}/cmdline`, 'utf8'),
  );
  expect([statSync(folder).mode & 0o777, readdirSync(folder)]).toEqual([0o700, ['control']]);
  await gateway.close('SIGKILL');
  await expect.poll(() => readdirSync(folder)).toEqual([]);
  rmdirSync(folder);
});

test("a guest's keyboard and serial port are reached over SSH", async ({ page, host, openApi }) => {
  const [guest, { gateway, shows }] = await Promise.all([startGuest(host, 'console'), openApi()]);
  await shows(guest.id, { console: { available: true } });
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/?open=${guest.id}`);
  await expectScreenshot(page, host, guest.id);
  await page.locator('canvas[data-screen]').click();
  await page.keyboard.type('touch /tmp/typed\n', { delay: 60 });
  await guest.run('until [ -e /tmp/typed ]; do sleep 0.2; done');
  guest.close();

  await host.manage('controlvm', guest.id, 'changeuartmode1', 'disconnected');
  await page.getByRole('button', { name: 'Serial', exact: true }).click();
  await page.locator('.menu-item', { hasText: 'Beside the display' }).click();
  await page.getByRole('button', { name: 'Set up COM1' }).click();
  await expect(page.getByRole('status', { name: 'Serial port' })).toHaveText('Connected');
  expect((await host.info(guest.id)).uartmode1).toContain(`server,${host.sshd.home}/`);
  await page.locator('.xterm').click();
  await page.keyboard.type('echo $((1234 * 2))\n', { delay: 10 });
  await expect(page.locator('.xterm-rows')).toContainText('2468');
});
