import { once } from 'node:events';
import { createServer } from 'node:net';
import { RELAY_PROTOCOL } from '../../protocol/relay/message.ts';
import { failedMessage, openedMessage } from '../../protocol/relay/session-messages.ts';
import { expectAccessible } from '../support/accessibility.ts';
import { desktopPicture } from '../support/pictures.ts';
import { scriptList } from '../support/scripted-list.ts';
import { collect } from '../support/server.ts';
import { createCertificate } from '../support/vrdp-server/certificate.ts';
import { expect, expectPicture, test } from './fixtures.ts';

const SIZE = { width: 640, height: 480 };
const AN_HOUR = 3_600_000;

const button = (page, name) => page.getByRole('button', { name, exact: true });
const stateOf = (page) => page.getByRole('status', { name: 'Connection' });

/** Counts the console sockets that the page has created, at the moment that it does. */
async function countAttempts(page) {
  await page.addInitScript((protocol) => {
    window.attempts = 0;
    window.WebSocket = new Proxy(WebSocket, {
      construct(Original, args) {
        if (args[1]?.includes(protocol)) window.attempts++;
        return new Original(...args);
      },
    });
  }, RELAY_PROTOCOL);
  return () => page.evaluate(() => window.attempts);
}

test('a refused logon asks for credentials, and is never retried unasked', async ({
  page,
  startServer,
  launchGateway,
}) => {
  const credentials = { username: 'zoë', password: 'pässword 1' };
  const server = await startServer({ monitors: [SIZE], credentials });
  const logons = collect(server, 'logon');
  server.paint(desktopPicture(SIZE));
  const gateway = await launchGateway([`127.0.0.1:${server.port}`]);
  const [machine] = await (await gateway.fetch('/api/machines')).json();
  const list = await scriptList(page, [machine]);
  const attempts = await countAttempts(page);
  await page.clock.install();
  await page.goto(gateway.link);

  const dialog = page.getByRole('dialog', { name: /Log on/ });
  const password = dialog.getByLabel('Password');
  await expect(dialog.getByRole('alert')).toContainText(
    /may want a user name and password.*another client/is,
  );
  await expect(dialog.getByLabel('User name')).toBeFocused();
  await page.keyboard.insertText(credentials.username);
  await password.fill('x'.repeat(300));
  await password.press('Enter');
  await expect(dialog.getByRole('alert')).toContainText('at most 255 bytes');

  await password.fill('wrong');
  await password.press('Enter');
  await expect(password).toHaveValue('');
  await expect(password).toBeFocused();
  await expectAccessible(page);
  await page.keyboard.press('Escape');
  await expect(button(page, 'Enter credentials')).toBeVisible();

  // Neither time nor the machine's return counts as being asked.
  list.update({ changed: [{ ...machine, console: { available: false, reason: 'It is restarting.' } }] });
  await expect(page.getByRole('alert')).toContainText('It is restarting.');
  list.update({ changed: [machine] });
  await expect(button(page, 'Enter credentials')).toBeVisible();
  await page.clock.fastForward(AN_HOUR);
  expect(await attempts()).toBe(2);

  // A VM's next run is asked anew.
  list.update({
    changed: [{ ...machine, state: 'poweroff', console: { available: false, reason: 'Off.' } }],
  });
  await expect(page.getByRole('alert')).toContainText('The console will open here by itself.');
  list.update({ changed: [{ ...machine, state: 'running' }] });
  await expect.poll(attempts).toBe(3);
  await dialog.getByLabel('User name').fill(credentials.username);
  await password.fill(credentials.password);
  await password.press('Enter');
  await expectPicture(page, desktopPicture(SIZE));
  await expect(page.locator('vrdp-console')).toBeFocused();
  expect(logons.map((logon) => logon.password)).toEqual(['', 'wrong', '', credentials.password]);
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain('pässword');
  expect(gateway.log()).not.toContain('pässword');
});

test('each failure has its own message, and a changed certificate needs consent', async ({
  page,
  openConsole,
  startServer,
}) => {
  const { server, element } = await openConsole({ size: SIZE });
  const { port } = server;
  const alert = page.getByRole('alert');
  const messages = new Set();
  async function expectFailure(code) {
    await expect.poll(() => element.evaluate(({ failure }) => failure?.code)).toBe(code);
    const { message, nextStep } = await element.evaluate(({ failure }) => failure);
    const words = (text) => text.replaceAll(/[`.]/g, '');
    await expect.poll(async () => words(await alert.textContent())).toBe(words(message + nextStep));
    expect(messages).not.toContain(message);
    messages.add(message);
  }

  await server.close();
  await expectFailure('replaced-or-stopped');
  await button(page, 'Connect again').click();
  await expectFailure('not-listening');

  const web = createServer((socket) => socket.on('error', () => {}).end('HTTP/1.1 400 Bad Request\r\n\r\n'));
  await once(web.listen(port, '127.0.0.1'), 'listening');
  await button(page, 'Connect again').click();
  await expectFailure('not-rdp').finally(() => web.close());

  const plain = await startServer({ port, security: 'rdp' });
  await button(page, 'Connect again').click();
  await expectFailure('security-downgrade');
  await plain.close();

  const other = await startServer({ port, monitors: [SIZE], certificate: await createCertificate('other') });
  const logons = collect(other, 'logon');
  other.paint(desktopPicture(SIZE, 1));
  await button(page, 'Connect again').click();
  await expectFailure('certificate-changed');
  await expect(alert.locator('code')).toHaveCount(2);
  await expectAccessible(page);

  // The focus starts at Cancel, so a stray Enter accepts nothing.
  await button(page, 'Trust the new certificate…').click();
  await page.keyboard.press('Enter');
  await expect(page.getByRole('dialog')).toHaveCount(0);
  await expect(stateOf(page)).toHaveText('Not connected');
  expect(logons).toEqual([]);
  await button(page, 'Trust the new certificate…').click();
  await button(page, 'Trust the new certificate').click();
  await expectPicture(page, desktopPicture(SIZE, 1));
  await expect(alert).toHaveCount(0);
});

test('a lost connection comes back with a full picture, also after a cancel', async ({
  page,
  openConsole,
  startServer,
}) => {
  const { server } = await openConsole({ size: SIZE });
  const restart = async (seed) => {
    const next = await startServer({ port: server.port, monitors: [SIZE] });
    next.paint(desktopPicture(SIZE, seed));
    return next;
  };

  await server.kill();
  await expect(stateOf(page)).toHaveText('Reconnecting');
  const second = await restart(1);
  await expectPicture(page, desktopPicture(SIZE, 1));
  await expect(stateOf(page)).toHaveText('Connected');
  await expect(page.locator('vrdp-console')).toBeFocused();

  await second.kill();
  await button(page, 'Cancel').click();
  await expect(stateOf(page)).toHaveText('Disconnected');
  await restart(2);
  await button(page, 'Connect').click();
  await expectPicture(page, desktopPicture(SIZE, 2));
});

test('retries back off with a countdown, can be hurried or cancelled, and follow the machine', async ({
  page,
  launchGateway,
}) => {
  // The gateway only serves the page here: the test answers the console's socket, and owns the clock.
  const gateway = await launchGateway(['127.0.0.1:1']);
  const [machine] = await (await gateway.fetch('/api/machines')).json();
  const stopped = { ...machine, console: { available: false, reason: 'It is switched off.' } };
  const list = await scriptList(page, [stopped]);
  const lost = failedMessage.encode({ code: 'connection-lost', message: 'Lost.', nextStep: 'Wait.' });
  const opened = openedMessage.encode({ permissions: ['view'], security: 'tls' });
  let answer = opened;
  let socket;
  let attempts = 0;
  await page.routeWebSocket('**/console', (next) => {
    attempts++;
    socket = next;
    socket.send(Buffer.from(answer));
  });
  await page.clock.install({ time: 0 });
  await page.goto(gateway.link);
  await expect(page.getByRole('alert')).toContainText('It is switched off.');
  expect(attempts).toBe(0);
  list.update({ changed: [machine] });
  await expect(page.getByText('View only')).toBeVisible();

  answer = lost;
  socket.send(Buffer.from(lost));
  await expect(page.getByRole('alert')).toHaveText('Lost.Wait.');
  await expectAccessible(page);
  await page.clock.pauseAt(AN_HOUR);
  await button(page, 'Cancel').click();
  await page.clock.fastForward(AN_HOUR);
  await expect(stateOf(page)).toHaveText('Disconnected');

  answer = opened;
  await button(page, 'Connect').click();
  await expect(stateOf(page)).toHaveText('Connected');
  answer = lost;
  attempts = 0;
  socket.send(Buffer.from(lost));
  const timer = page.getByRole('timer');
  for (const [count, waitMs] of [500, 1000, 2000, 4000, 8000, 15_000].entries()) {
    await expect(page.locator('vrdp-console')).toHaveJSProperty(
      'retryAt',
      (await page.evaluate(() => Date.now())) + waitMs,
    );
    await expect(timer).toHaveText(`Next attempt in ${Math.ceil(waitMs / 1000)} s`);
    expect(attempts).toBe(count);
    await page.clock.fastForward(waitMs);
  }
  await expect.poll(() => attempts).toBe(6);
  await expect(timer).toHaveText('Next attempt in 15 s');
  await page.clock.runFor(3000);
  await expect(timer).toHaveText('Next attempt in 12 s');
  await button(page, 'Try now').click();
  await expect(timer).toHaveText('Next attempt in 15 s');
  expect(attempts).toBe(7);

  list.update({ changed: [stopped] });
  await expect(stateOf(page)).toHaveText('Disconnected');
  answer = opened;
  list.update({ changed: [machine] });
  await expect(stateOf(page)).toHaveText('Connected');
  expect(attempts).toBe(8);

  // A console that has never opened gives up.
  answer = lost;
  await page.locator('vrdp-console').evaluate((element) => element.connect());
  for (const count of [9, 10, 11]) {
    await expect.poll(() => attempts).toBe(count);
    await expect(timer).toContainText('Next attempt');
    await page.clock.fastForward(2000);
  }
  await expect(stateOf(page)).toHaveText('Not connected');
  expect(attempts).toBe(12);
});
