import { once } from 'node:events';
import { createServer } from 'node:net';
import { bytes } from '../fuzz/targets/bytes.ts';
import { RFB_OPENING } from '../fuzz/targets/pictures.ts';
import { test as base, expect, owning, screenOf } from './fixtures.ts';
import { fire } from './guest-input.ts';

const PASSWORD_REFUSED = bytes(Buffer.from('RFB 003.008\n'), '0102', Buffer.alloc(16), '00000001 00000000');

const test = base.extend({
  /** A VNC server that says the same to everyone. */
  startVnc: owning(async (script) => {
    const [sockets, heard] = [[], []];
    const server = createServer((socket) => {
      sockets.push(socket.on('error', () => {}));
      socket.on('data', (chunk) => heard.push(chunk)).write(script);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return {
      address: `vnc://127.0.0.1:${server.address().port}`,
      /** The keysyms of the keys that were pressed. */
      presses: () =>
        [
          ...Buffer.concat(heard)
            .toString('hex')
            .matchAll(/040100000000(....)/g),
        ].map(([, keysym]) => keysym),
      close() {
        for (const socket of sockets) socket.destroy();
        server.close();
      },
    };
  }),
});

test.use({ locale: 'de-DE' });

test('a VNC server gets the characters of a German keyboard, and has no USB, sound or second monitor', async ({
  page,
  startVnc,
  launchGateway,
}) => {
  const server = await startVnc(RFB_OPENING);
  await page.goto((await launchGateway([server.address])).link);
  const available = ({ usb, sound }) => [usb?.available, sound?.available];
  await expect.poll(() => page.locator('vrdp-console').evaluate(available)).toEqual([false, false]);
  for (const name of ['USB', 'Sound']) {
    await page.getByRole('button', { name, exact: true }).click();
    await expect(page.getByRole('dialog', { name, exact: true })).toContainText(`server has no ${name}`, {
      ignoreCase: true,
    });
  }
  await page.getByRole('button', { name: 'View', exact: true }).click();
  await expect(page.getByRole('menu', { name: 'View' })).not.toContainText('Monitor 2');

  const tap = (code, key) => [
    [`+${code}`, { key }],
    [`-${code}`, { key }],
  ];
  // The table of accents loads after the console has opened.
  const pressAccent = () => fire(screenOf(page), ...tap('Equal', 'Dead')).then(server.presses);
  await expect.poll(pressAccent).toContain('fe51');
  await fire(screenOf(page), ...tap('KeyE', 'é'), ...tap('KeyY', 'z'), ...tap('Minus', 'ß'));
  await expect.poll(() => server.presses().slice(-4)).toEqual(['fe51', '0065', '007a', '00df']);
});

test('a VNC logon asks only for the password', async ({ page, startVnc, launchGateway }) => {
  await page.goto((await launchGateway([(await startVnc(PASSWORD_REFUSED)).address])).link);
  const dialog = page.getByRole('dialog', { name: /^Log on to/ });
  await expect(dialog.getByLabel('Password', { exact: true })).toBeFocused();
  await expect(dialog.locator('input')).toHaveCount(1);
});
