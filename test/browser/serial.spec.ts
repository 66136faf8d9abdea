import { readFileSync } from 'node:fs';
import { expectAccessible } from '../support/accessibility.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startSerialPort } from '../support/serial.ts';
import { test as base, expect, owning } from './fixtures.ts';

const test = base.extend({
  scratchFolder: owning(scratchFolder),
  startSerialPort: owning(startSerialPort),
});

const paneOf = (page) => page.getByRole('region', { name: 'Serial console' });
const rowsOf = (page) => page.locator('.xterm-rows');
const statusOf = (page) => page.getByRole('status', { name: 'Serial port' });

async function choose(page, menu, item) {
  await page.getByRole('button', { name: menu, exact: true }).click();
  await page.locator('.menu-item', { hasText: item }).click();
}

async function saved(page, item) {
  const [download] = await Promise.all([page.waitForEvent('download'), choose(page, 'Terminal', item)]);
  return readFileSync(await download.path());
}

test('the terminal draws, fits, searches, copies, pastes, saves, and outlasts a flood', async ({
  page,
  context,
  launchGateway,
  startServer,
  startSerialPort,
  scratchFolder,
}) => {
  const [server, guest, scratch] = await Promise.all([startServer(), startSerialPort(), scratchFolder()]);
  const targets = { box: { address: `127.0.0.1:${server.port}`, serial: guest.address } };
  const gateway = await launchGateway(scratch.config({ targets }));
  let socket;
  await page.routeWebSocket(/serial/, (route) => {
    socket = route;
    route.connectToServer();
  });
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.goto(gateway.link);
  await choose(page, 'Serial', 'Beside the display');
  await expect(statusOf(page)).toHaveText('Connected');

  await test.step('a character cut in two, in a colour that needs an inline style', async () => {
    const bytes = Buffer.from('\x1b[38;2;255;200;100mprice €5\x1b[0m\r\n');
    const cut = bytes.indexOf('€') + 1;
    await guest.write(bytes.subarray(0, cut));
    await expect(rowsOf(page)).toContainText('price');
    await guest.write(bytes.subarray(cut));
    await expect(rowsOf(page).getByText('price €5')).toHaveCSS('color', 'rgb(255, 200, 100)');
    await expect(rowsOf(page)).toHaveCSS('font-size', '14px');
  });

  await test.step('it fills its pane, and says its size when asked', async () => {
    const columns = async (asked) => {
      await guest.write('\x1b[18t');
      await expect.poll(() => guest.typed().split('t').length).toBe(asked + 1);
      return Number(/(\d+)t$/.exec(guest.typed())[1]);
    };
    const beside = await columns(1);
    await choose(page, 'Serial', 'Instead of the display');
    await expect.poll(async () => (await rowsOf(page).boundingBox()).width).toBeGreaterThan(1200);
    expect(beside).toBeGreaterThanOrEqual(80);
    expect(await columns(2)).toBeGreaterThan(1.5 * beside);
  });

  await test.step('a reload replays without answering again, and a lost link repeats nothing', async () => {
    const before = guest.typed();
    await page.reload();
    await expect(rowsOf(page)).toHaveText('price €5');
    await socket.close();
    await guest.write('meanwhile');
    await expect(rowsOf(page)).toHaveText('price €5meanwhile');
    await page.keyboard.type('é');
    await expect.poll(guest.typed).toBe(`${before}é`);
  });

  await test.step('find, copy, and a paste of several windows', async () => {
    await page.keyboard.press('Control+Shift+F');
    await page.getByPlaceholder('Find').fill('MEAN');
    await expect(paneOf(page).locator('output')).toHaveText('1 of 1');
    await expectAccessible(page);
    await page.keyboard.press('Escape');
    await page.keyboard.press('Control+Shift+C');
    await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe('mean');

    const before = guest.typed();
    await page.evaluate((text) => navigator.clipboard.writeText(text), 'ü line\n'.repeat(9000));
    await page.keyboard.press('Control+Shift+V');
    await expect.poll(() => guest.typed() === before + 'ü line\r'.repeat(9000)).toBe(true);
  });

  await test.step('a flood arrives whole, and both logs have it', async () => {
    const long = 'wrapped '.repeat(50).trim();
    const flood = `${Array.from({ length: 25_000 }, (_, line) => `${line}\r\n`.padStart(64, '.')).join('')}${long}\r\nend`;
    await guest.write(flood);
    await expect(rowsOf(page)).toContainText('end');
    expect((await saved(page, 'Save the raw log')).toString().endsWith(flood)).toBe(true);
    expect((await saved(page, 'Save the log as text')).toString().split('\n').slice(-3)).toEqual([
      long,
      'end',
      '',
    ]);
  });
  expect(guest.sockets).toHaveLength(1);
});

test("a target with only a serial port shows that port's state, and no display's tools", async ({
  page,
  launchGateway,
  scratchFolder,
  startSerialPort,
}) => {
  const [guest, scratch] = await Promise.all([startSerialPort(), scratchFolder()]);
  const gateway = await launchGateway(scratch.config({ targets: { router: { serial: guest.address } } }));
  await page.goto(gateway.link);
  await expect(statusOf(page)).toHaveText('Connected');
  await expect(page.getByRole('status', { name: 'Connection' })).toHaveCount(0);
  await expect(page.getByRole('banner').getByRole('button')).toHaveCount(2);
  await expect(page.getByRole('button', { name: 'Options' })).toBeVisible();
});
