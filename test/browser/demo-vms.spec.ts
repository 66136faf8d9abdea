import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test as base, canvasPicture, expect, expectPicture, screenOf } from './fixtures.ts';

const test = base.extend({
  /** The page at the list of the demo's VMs. */
  demo: async ({ page, launchGateway }, use) => {
    const gateway = await launchGateway(['--demo']);
    await page.goto(gateway.link);
    await page.goto(gateway.origin);
    const summaries = async () => (await gateway.fetch('/api/machines')).json();
    await use({
      card: (name) => page.getByRole('listitem').filter({ hasText: `${name} (stand-in)` }),
      tasksEnded: () =>
        expect.poll(async () => (await summaries()).map(({ task }) => task?.status)).not.toContain('running'),
    });
  },
});

const button = (scope, name) => scope.getByRole('button', { name, exact: true });
const dialog = (page, name) => page.getByRole('dialog', { name });

async function choose(page, menu, item) {
  await button(page, menu).click();
  await page.getByRole('menuitem', { name: item }).and(page.locator(':enabled')).click();
}

test('a guest follows start, pause, save and reset', async ({ page, demo }) => {
  const expectWidth = (width) => expect(screenOf(page)).toHaveJSProperty('width', width);
  const type = async (line) => {
    await page.locator('vrdp-console').focus();
    await page.keyboard.type(`${line}\n`);
  };
  await button(page, 'Start web-02 (stand-in)').click();
  await expectWidth(1280);
  await demo.tasksEnded();

  await choose(page, 'Machine', 'Pause');
  await expect(button(page, 'Resume')).toBeVisible();
  // The console learns of the pause a moment after the page.
  const refusal = page.getByText('The VM is paused, and takes no input');
  await expect.poll(() => type('').then(() => refusal.count())).toBe(1);
  await type('size 700x600');
  await button(page, 'Resume').click();
  await expect(button(page, 'Resume')).toBeHidden();
  await demo.tasksEnded();
  await expectWidth(1280);
  await type('size 900x600');
  await expectWidth(900);

  await choose(page, 'Machine', 'Save');
  await expect(page.getByRole('alert')).toContainText('is saved');
  const saved = await canvasPicture(page);
  await page.reload();
  await button(page, 'Start').click();
  await expectPicture(page, saved);
  await demo.tasksEnded();

  await choose(page, 'Machine', 'Reset');
  await button(dialog(page, 'Reset “web-02'), 'Reset').click();
  await expectWidth(1280);
});

test("a guest's serial port answers, and reaches the same guest as its screen", async ({ page, demo }) => {
  await demo.card('web-01').getByRole('link', { name: 'web-01 (stand-in)', exact: true }).click();
  await expect(screenOf(page)).toHaveJSProperty('width', 1280);
  await button(page, 'Serial').click();
  await page.getByRole('menuitemradio', { name: 'Beside' }).click();
  await expect(page.locator('.xterm-rows')).toContainText('demo$');
  await page.locator('.xterm').click();
  await page.keyboard.type('size 800x6000');
  await page.keyboard.press('Backspace');
  await page.keyboard.press('Enter');
  await expect(page.locator('.xterm-rows')).toContainText('The screen is 800x600.');
  await expect(screenOf(page)).toHaveJSProperty('width', 800);
});

test('the details page manages snapshots, discs and an exposed display', async ({ page, demo }) => {
  await expect(demo.card('build-agent').locator('.vm-thumbnail.loaded')).toHaveJSProperty(
    'naturalWidth',
    320,
  );
  await page.getByRole('link', { name: 'Open to the network' }).click();
  await button(page, 'Listen on loopback only').click();
  await button(dialog(page, '“build-agent'), 'Listen on loopback only').click();
  await expect(page.getByText('with no authentication')).toHaveCount(0);

  await button(page, 'Insert').click();
  await button(page, 'Eject').click();
  await expect(page.getByText('Empty', { exact: true })).toBeVisible();

  await button(page, 'Take a snapshot…').click();
  await expect(page.getByLabel('Name', { exact: true })).toBeFocused();
  await page.keyboard.type('<i>clean');
  await page.getByLabel('Description').fill('<img src=x> =1+1');
  await expect(button(page, 'Take snapshot')).toBeEnabled();
  await page.keyboard.press('Shift+Tab');
  await page.keyboard.press('Enter');
  await expect(page.getByText('<img src=x> =1+1')).toBeVisible();
  await button(page, 'Restore <i>clean').click();
  await button(dialog(page, 'to “<i>clean”?'), 'Power off and restore').click();
  await expect(page.getByText('Saved', { exact: true })).toBeVisible();
  await demo.tasksEnded();
  await button(page, 'Delete <i>clean').click();
  await button(dialog(page, '“build-agent'), 'Delete').click();
  await expect(page.getByText('<img src=x> =1+1')).toHaveCount(0);
});

test('the VMs are labelled as simulated, and can be cured and teleported', async ({
  page,
  demo: { card },
}) => {
  await expect(page.getByText('The stand-in VMs are simulated')).toBeVisible();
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
