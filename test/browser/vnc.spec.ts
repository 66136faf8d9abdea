import { once } from 'node:events';
import { createServer } from 'node:net';
import { bytes } from '../fuzz/targets/bytes.ts';
import { RFB_OPENING } from '../fuzz/targets/pictures.ts';
import { test as base, expect, owning } from './fixtures.ts';

const PASSWORD_REFUSED = bytes(Buffer.from('RFB 003.008\n'), '0102', Buffer.alloc(16), '00000001 00000000');

const test = base.extend({
  /** A VNC server that says the same to everyone. */
  startVnc: owning(async (script) => {
    const sockets = [];
    const server = createServer((socket) => {
      sockets.push(socket.on('error', () => {}));
      socket.write(script);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return {
      address: `vnc://127.0.0.1:${server.address().port}`,
      close() {
        for (const socket of sockets) socket.destroy();
        server.close();
      },
    };
  }),
});

test('the menus say that a VNC server has no USB and no sound', async ({ page, startVnc, launchGateway }) => {
  await page.goto((await launchGateway([(await startVnc(RFB_OPENING)).address])).link);
  const available = ({ usb, sound }) => [usb?.available, sound?.available];
  await expect.poll(() => page.locator('vrdp-console').evaluate(available)).toEqual([false, false]);
  for (const name of ['USB', 'Sound']) {
    await page.getByRole('button', { name, exact: true }).click();
    await expect(page.getByRole('dialog', { name, exact: true })).toContainText(`server has no ${name}`, {
      ignoreCase: true,
    });
  }
});

test('a VNC logon asks only for the password', async ({ page, startVnc, launchGateway }) => {
  await page.goto((await launchGateway([(await startVnc(PASSWORD_REFUSED)).address])).link);
  const dialog = page.getByRole('dialog', { name: /^Log on to/ });
  await expect(dialog.getByLabel('Password', { exact: true })).toBeFocused();
  await expect(dialog.locator('input')).toHaveCount(1);
});
