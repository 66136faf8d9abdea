import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { screenOf, setHidden } from '../browser/fixtures.ts';
import { expect, expectScreenshot, test } from './fixtures.ts';

test('hurrying the server disturbs neither the guest, a held key, nor a paused VM', async ({
  page,
  host,
  openGuest,
}) => {
  const { guest } = await openGuest('console');
  const log = () => readFileSync(join(host.home, guest.name, 'Logs/VBox.log'), 'utf8');
  const counter = async (field) =>
    Number(
      new RegExp(`${field}:(\\d+)`).exec(await host.run('ss', '--tcp', '--info', `sport = ${guest.port}`))[1],
    );
  const interrupts = () => guest.run("awk '/i8042/ { print $2; exit }' /proc/interrupts");
  // At the top, since this console is slow to scroll.
  const draw = () => guest.run('printf "\\033[H$(cat /proc/uptime /proc/version)" >/dev/tty1');
  /** Keeps the screen changing, until the server has had this many more packets. */
  const nudged = async (packets) => {
    const goal = (await counter('data_segs_in')) + packets;
    while ((await counter('data_segs_in')) < goal) await draw();
  };

  await test.step('the keyboard raises no interrupt', async () => {
    await screenOf(page).focus();
    await nudged(10);
    const before = await interrupts();
    await nudged(60);
    expect(await interrupts()).toBe(before);
  });

  await test.step('a held key goes on repeating', async () => {
    await page.keyboard.down('a');
    for (let round = 0; round < 3; round++) {
      await nudged(15);
      await expect.poll(interrupts).not.toBe(await interrupts());
    }
    await page.keyboard.up('a');
  });

  await test.step("a paused VM's keyboard queue does not fill", async () => {
    await nudged(10);
    await host.manage('controlvm', guest.id, 'pause');
    // Unchecked, they would have filled it in 3.2 s.
    await sleep(4000);
    await host.manage('controlvm', guest.id, 'resume');
    expect(log()).not.toContain('VERR_PDM_NO_QUEUE_ITEMS');
  });

  await test.step('a hidden tab is spared the pictures, and is exact on its return', async () => {
    const bytesForDrawing = async () => {
      const before = await counter('bytes_sent');
      await draw();
      await guest.run('sleep 0.3');
      return (await counter('bytes_sent')) - before;
    };
    await guest.run('printf "\\033[?25l" >/dev/tty1');
    await expect.poll(bytesForDrawing).toBeGreaterThan(2000);
    await setHidden(page, true);
    await expect.poll(bytesForDrawing).toBeLessThan(200);
    await guest.run('echo unseen >/dev/tty1');
    await setHidden(page, false);
    await expectScreenshot(page, host, guest.id);
  });
});
