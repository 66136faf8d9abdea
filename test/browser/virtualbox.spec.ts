import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ComError } from '../../gateway/demo/stand-in/com-error.ts';
import { collect } from '../support/server.ts';
import { holdProgress, startVBoxManage } from '../support/virtualbox.ts';
import { test as base, expect, expectPicture } from './fixtures.ts';

const test = base.extend({
  /** A stand-in VirtualBox with these VMs and one ISO image, and the page at its list. */
  openDashboard: async ({ page, launchGateway }, use) => {
    const standIn = await startVBoxManage();
    const isos = mkdtempSync(join(tmpdir(), 'isos-'));
    writeFileSync(join(isos, 'setup.iso'), 'x');
    await use(async (...drafts) => {
      const vms = await Promise.all(drafts.map((draft) => standIn.host.register(draft)));
      const gateway = await launchGateway(['--vboxmanage', standIn.path, '--iso-dir', isos]);
      await page.goto(gateway.link);
      const summaries = async () => (await gateway.fetch('/api/machines')).json();
      const tasksEnded = () =>
        expect.poll(async () => (await summaries()).map(({ task }) => task?.status)).not.toContain('running');
      return { ...standIn, vms, tasksEnded };
    });
    await standIn.close();
    rmSync(isos, { recursive: true });
  },
});

const button = (scope, name) => scope.getByRole('button', { name, exact: true });
const dialog = (page, name) => page.getByRole('dialog', { name });

async function choose(page, menu, item) {
  await button(page, menu).click();
  await page.getByRole('menuitem', { name: item }).and(page.locator(':enabled')).click();
}

test('one click opens a stopped VM, and its console follows it through reset, stop and start', async ({
  page,
  openDashboard,
}) => {
  const { host, vms, program, tasksEnded } = await openDashboard({
    name: 'web <b>',
    vrde: { enabled: false },
  });
  const [vm] = vms;
  const expectLive = async () => {
    await expect.poll(() => vm.state === 'running' && vm.livePort).toBeGreaterThan(0);
    await expectPicture(page, await vm.screen());
  };
  const release = holdProgress(host);
  await button(page, 'Start web <b>').click();
  await expect(page.getByRole('progressbar', { name: 'Starting' })).toHaveAttribute('aria-valuenow', '40');
  release();
  await expectLive();

  await choose(page, 'Machine', 'Power off');
  await button(dialog(page, 'Power off “web <b>”?'), 'Cancel').click();
  await choose(page, 'Machine', 'Reset');
  await button(dialog(page, 'Reset “web <b>”?'), 'Reset').click();
  await expect.poll(() => vm.resets).toBe(1);
  expect(program.calls.flat()).not.toContain('poweroff');
  await tasksEnded();

  await choose(page, 'Machine', 'Pause');
  await button(page, 'Resume').click();
  await expect.poll(() => vm.state).toBe('running');
  await tasksEnded();

  await vm.powerDown();
  await expect(page.getByRole('alert')).toContainText('powered off');
  vm.startError = new ComError('failed', 'Not enough memory (VERR_NO_MEMORY)');
  await button(page, 'Start').click();
  await expect(page.getByRole('alert').filter({ hasText: 'VERR_NO_MEMORY' })).toContainText(
    'Stop another VM',
  );
  await tasksEnded();
  await vm.enter('running');
  await expectLive();

  const hints = collect(vm.server, 'modeHint');
  await choose(page, 'View', 'Resize guest to fit');
  await expect.poll(() => hints.length).toBeGreaterThan(0);
  expect(program.calls.flat()).toContain('setvideomodehint');
});

test('the details page manages snapshots, discs and an exposed display', async ({ page, openDashboard }) => {
  const { vms, tasksEnded } = await openDashboard({ name: 'db', state: 'running', vrde: { address: '' } });
  const [vm] = vms;
  await expect(page.locator('.vm-thumbnail.loaded')).toHaveJSProperty('naturalWidth', 320);
  await page.getByRole('link', { name: 'Open to the network' }).click();
  await button(page, 'Listen on loopback only').click();
  await button(dialog(page, '“db”'), 'Listen on loopback only').click();
  await expect(page.getByText('with no authentication')).toHaveCount(0);

  await button(page, 'Insert').click();
  await expect(button(page, 'Eject')).toBeEnabled();
  vm.guestLocksDrive = true;
  await button(page, 'Eject').click();
  await button(dialog(page, '“db”'), 'Force it out').click();
  await expect(page.getByText('Empty', { exact: true })).toBeVisible();

  await button(page, 'Take a snapshot…').click();
  await expect(page.getByLabel('Name', { exact: true })).toBeFocused();
  await page.keyboard.type('<i>clean');
  await page.getByLabel('Description').fill('<img src=x> =1+1');
  await expect(button(page, 'Take snapshot')).toBeEnabled();
  await page.keyboard.press('Shift+Tab');
  await page.keyboard.press('Enter');
  await expect(page.locator('p.vm-text')).toHaveText('<img src=x> =1+1');
  await button(page, 'Restore <i>clean').click();
  await button(dialog(page, 'Restore “db” to “<i>clean”?'), 'Power off and restore').click();
  await expect.poll(() => vm.state).toBe('saved');
  await tasksEnded();
  await button(page, 'Delete <i>clean').click();
  await button(dialog(page, '“db”'), 'Delete').click();
  await expect(page.getByText('It has no snapshots')).toBeVisible();
});

test('the demo shows labelled stand-ins, which can be cured and teleported', async ({
  page,
  launchGateway,
}) => {
  const gateway = await launchGateway(['--demo']);
  await page.goto(gateway.link);
  await page.goto(gateway.origin);
  await expect(page.getByText('The stand-in VMs are simulated')).toBeVisible();
  const card = (name) => page.getByRole('listitem').filter({ hasText: `${name} (stand-in)` });

  await button(card('legacy-app'), 'Enable remote display').click();
  await expect(card('legacy-app')).not.toContainText('is off');

  await choose(page, 'Actions for web-01 (stand-in)', 'Teleport');
  await page.getByLabel('Target').selectOption({ label: 'web-02 (stand-in)' });
  await button(dialog(page, 'Teleport “web-01'), 'Teleport').click();
  await expect(card('web-01')).toContainText('Teleported');
  await expect(card('web-02')).toContainText('Running');
});

test('a host that cannot be reached is shown as such', async ({ page, launchGateway }) => {
  await page.goto(
    (await launchGateway(['--vboxmanage', join(tmpdir(), 'no-such-folder', 'VBoxManage')])).link,
  );
  await expect(page.getByRole('alert')).toContainText(/is unreachable.*could not be run.*--vboxmanage/);
});
