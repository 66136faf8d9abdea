import { PASSWORD } from '../support/people.ts';
import { freePort } from '../support/ports.ts';
import { openViewer } from '../support/viewer.ts';
import { expect, stateOf, test } from './support/back-ends.ts';
import { vrdpOn } from './support/host.ts';

const button = (within, name) => within.getByRole('button', { name, exact: true });

test('a teacher snapshots and resets a class, and a student may only reset their own VM', async ({
  page,
  host,
  openApi,
}) => {
  const settings = ['--groups', '/Class'];
  const one = await host.newVm('one', { settings });
  await host.manage('modifyvm', one, ...vrdpOn(await freePort()));
  const two = await host.newVm('two', { settings });
  await host.manage('startvm', one, '--type', 'headless');
  const { gateway, call, shows } = await openApi();
  await shows(one, { console: { available: true } });
  const student = { username: 'student', password: PASSWORD };
  const { body: account } = await call('users', {
    json: { ...student, grants: { [one]: ['operator', 'restore'] } },
  });
  const { body: token } = await call(`users/${account.id}/tokens`, { json: { name: 'desk' } });
  const asStudent = { authorization: `Bearer ${token.secret}` };
  const current = async (vm) => (await host.info(vm)).CurrentSnapshotName;
  const dialog = page.getByRole('dialog');
  const choose = async (item) => {
    await button(page, 'Power and snapshots').click();
    await page.getByRole('menuitem', { name: item }).click();
  };
  const expectResults = async (summary) => {
    await expect(dialog.getByRole('status')).toHaveText(summary);
    await button(dialog, 'Done').click();
  };

  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/`);
  await button(page, 'Select').click();
  await page.getByRole('checkbox', { name: 'Select Class' }).check();
  await choose('Take a snapshot…');
  await dialog.getByLabel('Name').fill('Baseline');
  await button(dialog, 'Take snapshots').click();
  await expectResults('2 done.');
  expect([await current(one), await current(two)]).toEqual(['Baseline', 'Baseline']);

  // One fails, and the other is reset all the same.
  await host.manage('snapshot', one, 'take', 'Mess');
  const viewer = await openViewer({ ...gateway, headers: asStudent }, { machine: one });
  expect(viewer.failure).toBeUndefined();
  await choose('Restore a snapshot…');
  await expect(dialog.getByLabel('Snapshot', { exact: true })).toHaveValue('Baseline');
  await expect(dialog.getByRole('listitem').filter({ hasText: /^one/ })).toContainText(
    /student.* is at its console/,
  );
  await host.manage('snapshot', two, 'delete', 'Baseline');
  await button(dialog, 'Restore and start').click();
  await expect(dialog.getByRole('alert')).toContainText('no such snapshot any more');
  await expectResults('1 done, 1 failed.');
  expect([await current(one), await stateOf(host, one)]).toEqual(['Baseline', 'running']);

  await choose('Start headless');
  await expectResults('1 done, 1 left out.');
  expect(await stateOf(host, two)).toBe('running');

  await page.goto(`${gateway.origin}/#/machines/${one}/details`);
  await expect(page.locator('.snapshot').first()).toContainText('Live');
  await button(page, 'Edit Mess').click();
  await host.manage('snapshot', one, 'edit', 'Mess', '--description', 'From a shell');
  await page.getByLabel('Name', { exact: true }).fill('Lesson 2');
  await button(page, 'Save').click();
  await expect(page.locator('.snapshot').last()).toContainText(/Lesson 2.*From a shell/);

  await page.context().clearCookies();
  await page.request.post(`${gateway.origin}/api/session`, { data: student });
  await page.reload();
  await button(page, 'Restore Lesson 2').click();
  await expect(page.getByRole('button', { name: /^(Delete|Edit|Power off)/ })).toHaveCount(0);
  await button(dialog, 'Restore and start').click();
  await shows(one, { task: { kind: 'snapshot.restore', status: 'done' } });
  const { CurrentSnapshotName, VMState, SnapshotUUID } = await host.info(one);
  expect([CurrentSnapshotName, VMState]).toEqual(['Lesson 2', 'running']);
  const baseline = `machines/${one}/snapshots/${SnapshotUUID}`;
  for (const [method, path] of [
    ['DELETE', baseline],
    ['PATCH', baseline],
    ['POST', `${baseline}/restore?poweroff=true`],
  ]) {
    expect((await call(path, { method, headers: asStudent })).status, method).toBe(403);
  }
});
