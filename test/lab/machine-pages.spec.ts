import { statSync, truncateSync } from 'node:fs';
import { freePort } from '../support/ports.ts';
import { expectScreenshot } from './fixtures.ts';
import { expect, makeIso, stateOf, test } from './support/back-ends.ts';
import { vrdpOn } from './support/host.ts';

const button = (within, name) => within.getByRole('button', { name, exact: true });

test('double clicks do a thing once, and a restore outlasts a reload', async ({ page, host, openApi }) => {
  const vm = await host.newVm('vm', { settings: vrdpOn(await freePort()) });
  await host.manage('snapshot', vm, 'take', 'Snapshot 2');
  const { gateway, isos, get, shows } = await openApi();
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/`);
  await button(page, 'Start vm').dblclick();
  await shows(vm, { state: 'running' });
  await expectScreenshot(page, host, vm);

  await page.goto(`${gateway.origin}/#/machines/${vm}/details`);
  await expect(page.getByText('There is no ISO image')).toBeVisible();
  const iso = await makeIso(host, isos, 'new.iso');
  await button(page, 'Insert').dblclick();
  await expect(button(page, 'Eject')).toBeEnabled();
  expect((await host.info(vm))['IDE-0-0']).toBe(iso);

  await button(page, 'Take a snapshot…').click();
  await expect(page.getByLabel('Name', { exact: true })).toHaveValue('Snapshot 3');
  await button(page, 'Take snapshot').dblclick();
  await expect(button(page, 'Restore Snapshot 3')).toBeEnabled();
  await expect(page.getByRole('alert')).toHaveCount(0);
  expect((await get(`machines/${vm}/details`)).snapshots).toHaveLength(2);

  await button(page, 'Restore Snapshot 2').click();
  const begun = page.waitForResponse(/restore/);
  await button(page, 'Power off and restore').click();
  await begun;
  await page.reload();
  await expect
    .poll(async () => (await get(`machines/${vm}`)).task)
    .toMatchObject({ kind: 'snapshot.restore', status: 'done' });
  expect(await host.info(vm)).toMatchObject({ VMState: 'poweroff', CurrentSnapshotName: 'Snapshot 2' });
});

test('a saved state that cannot be loaded is named, and can be discarded', async ({
  page,
  host,
  openApi,
}) => {
  const vm = await host.newVm('vm', { settings: vrdpOn(await freePort()) });
  await host.manage('startvm', vm, '--type', 'headless');
  await host.manage('controlvm', vm, 'savestate');
  const savedState = (await host.info(vm)).VMStateFile;
  truncateSync(savedState, statSync(savedState).size - 1000);
  const { gateway, shows } = await openApi();
  await page.goto(gateway.link);

  await page.goto(`${gateway.origin}/#/machines/${vm}/details`);
  await expect(page.getByText('The discs of a saved VM cannot be changed.')).toBeVisible();
  await button(page, 'Start vm').click();
  await expect(page.getByRole('alert').filter({ hasText: 'Its saved state cannot be loaded' })).toHaveCount(
    1,
  );
  await button(page, 'Discard saved state…').click();
  await button(page.getByRole('dialog'), 'Discard saved state').click();
  await expect.poll(() => stateOf(host, vm)).toBe('poweroff');
  await button(page, 'Start').click();
  await shows(vm, { state: 'running' });
  await expectScreenshot(page, host, vm);
});
