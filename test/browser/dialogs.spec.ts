import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { TOTP } from 'otpauth';
import { expectAccessible } from '../support/accessibility.ts';
import { PLAIN_HOST } from '../support/browser.ts';
import { BUILT_COMMAND } from '../support/gateway.ts';
import { PASSWORD } from '../support/people.ts';
import { expect, test } from './fixtures.ts';

const RECORDING = fileURLToPath(new URL('../unit/recording/samples/version-1.vrdprec', import.meta.url));
const PHONE = { width: 375, height: 700 };

const button = (page, name) => page.getByRole('button', { name, exact: true });
const field = (page, name) => page.getByLabel(name, { exact: true });

test('someone who has lost their authenticator gets back in after the command', async ({
  page,
  startServer,
  launchGateway,
}) => {
  const server = await startServer();
  const gateway = await launchGateway([`127.0.0.1:${server.port}`]);
  await gateway.fetch('/api/users', { json: { username: 'alice', password: PASSWORD } });
  async function signIn() {
    await field(page, 'User name').fill('alice');
    await field(page, 'Password').fill(PASSWORD);
    await button(page, 'Sign in').click();
  }

  await page.setViewportSize(PHONE);
  await page.goto(`${gateway.origin}/#/account`);
  await signIn();
  await button(page, 'Set up').click();
  const key = await page.getByRole('dialog').locator('code').textContent();
  await expectAccessible(page);
  await field(page, 'Your password').fill(PASSWORD);
  await field(page, 'One-time code').fill(new TOTP({ secret: key.replaceAll(' ', '') }).generate());
  await button(page, 'Turn on').click();
  await expect(page.getByRole('dialog', { name: 'Keep your recovery codes' })).toBeVisible();
  await expectAccessible(page);

  await page.context().clearCookies();
  await page.reload();
  await signIn();
  await button(page, 'Use a recovery code').click();
  await expect(field(page, 'Recovery code')).toHaveAccessibleDescription(/ask an administrator/);

  const reset = [BUILT_COMMAND, 'user', 'reset-totp', 'alice', '--data-dir', gateway.dataDir];
  await promisify(execFile)(process.execPath, reset);
  await expect.poll(async () => (await (await gateway.fetch('/api/users')).json())[0].totp).toBe(false);
  await button(page, 'Back').click();
  await signIn();
  await expect(button(page, 'Set up')).toBeVisible();
});

test('a new token is not lost to a stray Enter, and plain HTTP says that it cannot copy', async ({
  page,
  startServer,
  launchGateway,
}) => {
  const server = await startServer();
  const gateway = await launchGateway([`127.0.0.1:${server.port}`, '--allow-host', PLAIN_HOST]);
  const { id } = await (await gateway.fetch('/api/users', { json: { username: 'alice' } })).json();
  await page.goto(`${gateway.link.replace('127.0.0.1', PLAIN_HOST)}#/people/${id}`);

  await button(page, 'New token').click();
  await field(page, 'What it is for').fill('backup');
  await page.keyboard.press('Enter');
  await expect(button(page, 'Copy')).toBeFocused();
  await page.keyboard.press('Enter');
  await expect(button(page, 'Copy it by hand')).toBeVisible();
  await expect(page.getByText(/^vrdp_/)).toBeVisible();
  await expectAccessible(page);

  await button(page, 'Done').click();
  const back = page.getByRole('link', { name: 'All accounts' });
  await back.click();
  await expect(button(page, 'Add an account')).toBeVisible();
  await expect(back).toBeHidden();
});

test("a toast keeps clear of the player's controls", async ({ page, startServer, launchGateway }) => {
  const server = await startServer();
  const gateway = await launchGateway([`127.0.0.1:${server.port}`]);
  await page.goto(`${gateway.link}#/recordings`);
  const chooser = page.locator('input[type=file]');
  const toasts = page.getByRole('region', { name: 'Notifications' });

  await chooser.setInputFiles({ name: 'a.vrdprec', mimeType: '', buffer: Buffer.from('Something else') });
  await expect(toasts.getByRole('alert')).toBeInViewport();
  await chooser.setInputFiles(RECORDING);
  for (const size of [{ width: 1100, height: 700 }, PHONE]) {
    await page.setViewportSize(size);
    const gap = async () => {
      const [toast, slider] = [await toasts.boundingBox(), await field(page, 'Position').boundingBox()];
      return slider.y - (toast.y + toast.height);
    };
    await expect.poll(gap).toBeGreaterThan(0);
    await expect(toasts).toBeInViewport({ ratio: 1 });
  }
});
