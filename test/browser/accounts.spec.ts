import { readFileSync } from 'node:fs';
import { TOTP } from 'otpauth';
import { expectAccessible } from '../support/accessibility.ts';
import { PASSWORD } from '../support/people.ts';
import { startProvider } from '../support/provider.ts';
import { scratchFolder } from '../support/scratch.ts';
import { expect, expectPicture, test } from './fixtures.ts';

const button = (scope, name) => scope.getByRole('button', { name, exact: true });
const link = (scope, name) => scope.getByRole('link', { name, exact: true });
const field = (scope, name) => scope.getByLabel(name, { exact: true });

async function fill(scope, values, action) {
  for (const [name, value] of Object.entries(values)) await field(scope, name).fill(value);
  await button(scope, action).click();
}

async function choose(page, item) {
  await button(page, 'Account').click();
  await page.getByRole('menuitem', { name: item }).click();
}

test('the owner adds an account, whose holder signs in, is limited, and is then shut out', async ({
  page,
  browser,
  openConsole,
}) => {
  test.slow();
  const { gateway, picture } = await openConsole();
  const theirs = await (await browser.newContext()).newPage();
  const consoleUrl = page.url();
  const name = '<b>Alice</b>';

  await test.step('adding', async () => {
    await page.goto(gateway.origin);
    await link(page, 'Accounts').click();
    await button(page, 'Add an account').click();
    const dialog = page.getByRole('dialog');
    await field(dialog, 'Role').selectOption('Operator');
    await fill(dialog, { 'User name': 'alice', 'Name that others see': name, Password: 'short' }, 'Add');
    await expect(dialog.getByRole('alert')).toContainText('no machines yet');
    await field(dialog, 'Machines').selectOption('Everything');
    await button(dialog, 'Add').click();
    await expect(dialog.getByRole('alert')).toContainText('10 to 256');
    await fill(dialog, { Password: PASSWORD }, 'Add');
    await expect(page.getByRole('row').last()).toContainText('Everything: Operator, without inviting');
    await link(page, name).click();
    await expectAccessible(page);
  });

  await test.step('their own account: one-time codes and a token', async () => {
    await theirs.goto(gateway.origin);
    await fill(theirs, { 'User name': 'alice', Password: 'a wrong one' }, 'Sign in');
    await expect(theirs.getByRole('alert')).toContainText('wrong');
    await expect(field(theirs, 'Password')).toBeFocused();
    await expectAccessible(theirs);
    await fill(theirs, { Password: PASSWORD }, 'Sign in');
    await choose(theirs, 'Your account');
    await expect(link(theirs, 'Accounts')).toBeHidden();

    await button(theirs, 'New token').click();
    await fill(theirs, { 'What it is for': 'backup' }, 'Make token');
    const headers = { authorization: `Bearer ${await theirs.getByText(/^vrdp_/).textContent()}` };
    await button(theirs, 'Done').click();
    expect((await gateway.fetch('/api/machines', { headers })).status).toBe(200);
    await button(theirs, 'Revoke backup').click();
    await button(theirs, 'Revoke').click();
    await expect.poll(async () => (await gateway.fetch('/api/machines', { headers })).status).toBe(401);

    await button(theirs, 'Set up').click();
    const key = await theirs.getByRole('dialog').locator('code').textContent();
    const totp = new TOTP({ secret: key.replaceAll(' ', '') });
    await fill(theirs, { 'One-time code': totp.generate(), 'Your password': PASSWORD }, 'Turn on');
    const [recoveryCode] = (await theirs.getByText(/^\w{5}-\w{5}-/).textContent()).split('\n');
    await button(theirs, 'Done').click();
    await expect(theirs.getByText('10 left')).toBeVisible();
    await choose(theirs, 'Sign out');
    await expect(field(theirs, 'User name')).toBeFocused();
    await expect(theirs.getByRole('alert')).toHaveCount(0);
    await fill(theirs, { 'User name': 'alice', Password: PASSWORD }, 'Sign in');
    await button(theirs, 'Back').click();
    await expect(field(theirs, 'User name')).toBeFocused();
    await button(theirs, 'Sign in').click();
    await button(theirs, 'Use a recovery code').click();
    await fill(theirs, { 'Recovery code': recoveryCode }, 'Sign in');
    await expect(theirs.getByText('9 left')).toBeVisible();
    await choose(theirs, 'Sign out');
    await expect(field(theirs, 'User name')).toBeFocused();

    await theirs.goto(consoleUrl);
    await fill(theirs, { 'User name': 'alice', Password: PASSWORD }, 'Sign in');
    await fill(theirs, { 'One-time code': totp.generate({ timestamp: Date.now() + 30_000 }) }, 'Sign in');
    await expectPicture(theirs, picture);
    await expect(button(theirs, 'Invite')).toHaveCount(0);
  });

  await test.step('a stale page grants nothing again, and shows what has changed', async () => {
    await field(page, 'Power').check();
    const path = `/api/users/${page.url().split('/').at(-1)}`;
    await gateway.fetch(path, { method: 'PATCH', json: { grants: { '*': ['control', 'sound'] } } });
    await button(page, 'Save').click();
    await expect(page.getByRole('alert')).toContainText('Everything: now View, Control, Sound.');
    await expect(field(page, 'Power')).not.toBeChecked();
    await expect(button(theirs, 'Invite')).toBeVisible();
  });

  await test.step('an open console follows the grants, and ends with the account', async () => {
    const reopened = theirs.waitForEvent('websocket', (socket) => socket.url().endsWith('/console'));
    await field(page, 'Control').uncheck();
    await expect(field(page, 'Role')).toHaveValue('custom');
    await button(page, 'Save').click();
    await (await reopened).waitForEvent('framereceived');
    await expectPicture(theirs, picture);

    await button(page, 'Disable').click();
    await button(page.getByRole('dialog'), 'Disable').click();
    await expect(theirs.getByRole('alert')).toContainText('ended by you or by an administrator');
  });

  await test.step('the audit log', async () => {
    await link(page, 'Their activity').click();
    await field(page, 'Action').selectOption('Any refusal');
    await expect(page.locator('tbody tr')).toHaveText([/Sign-in refused<b>Alice<\/b>/]);
    await expectAccessible(page);
    const [download] = await Promise.all([page.waitForEvent('download'), link(page, 'Export CSV').click()]);
    expect(readFileSync(await download.path(), 'utf8')).toMatch(
      /^\uFEFF"time".*\r\n.*"sign-in.refused".*\r\n$/,
    );
  });
  await theirs.context().close();
});

test('people are imported into a team, and one sets their password with a link', async ({
  page,
  launchGateway,
}) => {
  const gateway = await launchGateway(['--demo']);
  const dialog = page.getByRole('dialog');
  const pick = (text) =>
    dialog
      .locator('[type=file]')
      .setInputFiles({ name: 'staff.csv', mimeType: 'text/csv', buffer: Buffer.from(text, 'latin1') });
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/people`);

  await button(page, 'Import').click();
  await pick('Username;Name;Teams;Expires\r\nzoe;<i>Zoë</i>;Desk;01/02/2090\r\n');
  await expect(dialog.getByRole('alert')).toContainText('1 row cannot be imported');
  await field(dialog, 'Dates begin with').selectOption('day-first');
  await expect(field(dialog, 'Preview')).toContainText('<i>Zoë</i>zoe · Desk · until Feb 1, 2090');
  await expectAccessible(page);
  await button(dialog, 'Import').click();
  const [links] = await Promise.all([page.waitForEvent('download'), button(dialog, 'Download').click()]);
  const [theirLink] = /http[^"]+/.exec(readFileSync(await links.path(), 'utf8'));
  await button(dialog, 'Done').click();

  await link(page, 'Teams').click();
  await link(page, 'Desk').click();
  await button(page, 'Add a grant').click();
  await field(page, 'Machines').selectOption('Everything');
  await button(page, 'Save').click();
  await expect(button(page, 'Save')).toBeHidden();

  await page.context().clearCookies();
  await page.goto(theirLink);
  await fill(page, { 'New password': PASSWORD, 'New password, again': PASSWORD }, 'Set password and sign in');
  await expect(page).toHaveURL(/#\/$/);
  await page.goto(`${gateway.origin}/#/account`);
  await expect(field(page, 'Access')).toContainText('Everything: Viewer');
  await page.goto(theirLink);
  await expect(page.getByRole('alert')).toContainText('has been used');
});

test('single sign-on leads back to the page, where a password is stored', async ({
  page,
  startServer,
  launchGateway,
}) => {
  const credentials = { username: 'vrde', password: 'open sesame', domain: '' };
  const server = await startServer({ credentials });
  const provider = await startProvider({ dana: { name: 'Dana', groups: ['admins'] } });
  const scratch = scratchFolder();
  try {
    const oidc = { ...provider.client, name: 'Example ID', groups: { admins: 'administrator' } };
    const config = { targets: { web: `127.0.0.1:${server.port}` }, accounts: { oidc } };
    const gateway = await launchGateway(scratch.config(config));
    provider.register(gateway.origin);

    const details = `${gateway.origin}/#/machines/web/details`;
    await page.goto(details);
    await button(page, 'Continue with Example ID').click();
    await link(page, 'nobody').click();
    await expect(page.getByRole('alert')).toContainText('did not sign you in');
    await button(page, 'Continue with Example ID').click();
    await link(page, 'dana').click();
    await expect(page).toHaveURL(details);

    await button(page, 'Store one').click();
    await fill(page, { 'User name': credentials.username, Password: credentials.password }, 'Store');
    await expect(page.getByText('Stored, encrypted')).toBeVisible();
    await link(page, 'Open console').click();
    await expect(page.locator('vrdp-console')).toHaveJSProperty('state', 'connected');
  } finally {
    await Promise.all([provider.close(), scratch.close()]);
  }
});

test('a console comes back after a restart with a random token, and the page says why when it cannot', async ({
  page,
  startServer,
  launchGateway,
}) => {
  test.slow();
  const server = await startServer();
  const scratch = scratchFolder();
  const args = [`127.0.0.1:${server.port}`, '--data-dir', scratch.path()];
  let gateway = await launchGateway(args);
  const first = gateway;
  const expectState = (state) =>
    expect(page.locator('vrdp-console')).toHaveJSProperty('state', state, { timeout: 60_000 });
  async function restart(...more) {
    await gateway.close();
    await expectState('reconnecting');
    gateway = await launchGateway([...args, '--port', `${first.port}`, ...more]);
  }
  try {
    await page.goto(first.link.slice(0, -1));
    await expect(page.getByRole('alert')).toContainText("not the gateway's current token");
    expect(page.url()).toBe(`${first.origin}/`);
    await page.goto(first.link);
    await expectState('connected');

    await restart();
    expect(gateway.token).not.toBe(first.token);
    await expectState('connected');
    await restart('--token', 'a-token-that-the-operator-chose');
    await expect(page.getByText('now has another token')).toBeVisible({ timeout: 60_000 });
    await fill(page, { 'Link or token': gateway.link }, 'Sign in');
    await expectState('connected');
  } finally {
    await gateway.close();
    scratch.close();
  }
});
