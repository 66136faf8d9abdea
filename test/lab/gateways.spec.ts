import { keyDownMessage } from '../../protocol/input/messages.ts';
import { launchGateways } from '../support/cluster.ts';
import { openViewer } from '../support/viewer.ts';
import { expectScreenshot } from './fixtures.ts';
import { expect, test } from './support/back-ends.ts';
import { startGuest } from './support/guest.ts';

test.use({ via: 'ssh' });

test("when a VM's holder is killed, the picture returns and no key stays down", async ({ page, host }) => {
  const guest = await startGuest(host, 'console');
  const cluster = await launchGateways(1, ['ssh://server'], { env: { PATH: host.sshd.path } });
  try {
    const [holder] = cluster.gateways;
    const machine = async (gateway) => (await gateway.fetch(`/api/machines/${guest.id}`)).json();
    await expect.poll(() => machine(holder)).toMatchObject({ console: { available: true } });
    const other = await cluster.add();
    await page.goto(other.link);
    await page.goto(`${other.origin}/?open=${guest.id}`);
    await expectScreenshot(page, host, guest.id);

    // Unlike the page, this viewer will not come back to release its key.
    const viewer = await openViewer(other, { machine: guest.id });
    viewer.send(keyDownMessage, { key: 'ShiftLeft' });
    const names = await guest.run("grep -l 'AT Translated' /sys/class/input/event*/device/name");
    const isUp = `evtest --query /dev/input/${/event\d+/.exec(names)} EV_KEY KEY_LEFTSHIFT`;
    await guest.run(`while ${isUp}; do sleep 0.2; done`);

    await holder.close('SIGKILL');
    const state = page.getByRole('status', { name: 'Connection' });
    await expect(state).toHaveText('Reconnecting');
    await guest.run('echo after the kill >/dev/tty1');
    await expect(state).toHaveText('Connected');
    await expectScreenshot(page, host, guest.id);
    await guest.run(`until ${isUp}; do sleep 0.2; done`);
  } finally {
    await cluster.close();
  }
});
