import { once } from 'node:events';
import { createServer } from 'node:net';
import { WebSocket } from 'ws';
import { issueCertificate } from '../support/certificates.ts';
import { PASSWORD } from '../support/people.ts';
import { desktopPicture } from '../support/pictures.ts';
import { freePort } from '../support/processes.ts';
import { lacks } from '../support/programs.ts';
import { startProvider } from '../support/provider.ts';
import { startProxy } from '../support/proxies.ts';
import { scratchFolder } from '../support/scratch.ts';
import { collect } from '../support/server.ts';
import { test as base, expect, expectPicture, owning, screenOf, stopClock } from './fixtures.ts';

const SIZE = { width: 640, height: 480 };
/** The shortest that the manual allows. */
const READ_TIMEOUT = '15s';

const test = base.extend({ own: owning((thing) => thing) });
test.use({ ignoreHTTPSErrors: true });
test.skip(lacks('nginx', 'openssl'), 'needs nginx and openssl');

const button = (page, name) => page.getByRole('button', { name, exact: true });

/** An upstream that never answers, to show that the read time-out is in force. */
async function startMute() {
  const server = createServer((socket) => socket.on('error', () => {}).resume());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: server.address().port, close: () => server.close() };
}

test('behind nginx, with TLS and under a sub-path', async ({
  page,
  browser,
  own,
  startServer,
  launchGateway,
}) => {
  const server = await startServer({ monitors: [SIZE] });
  const picture = desktopPicture(SIZE);
  server.paint(picture);
  const provider = await own(startProvider({ dana: { name: 'Dana', groups: ['staff'] } }));
  const mute = await own(startMute());
  const scratch = await own(scratchFolder());
  const [port, gatewayPort] = [await freePort(), await freePort()];
  const home = `https://vm.localhost:${port}/vrdp/`;
  const gateway = await launchGateway([
    ...scratch.config({
      targets: { web: `127.0.0.1:${server.port}` },
      accounts: { oidc: { ...provider.client, name: 'Example ID', groups: { staff: 'view' } } },
    }),
    ...['--port', String(gatewayPort), '--trust-proxy', '127.0.0.1', '--public-url', home],
  ]);
  const changes = {
    '60s;': `${READ_TIMEOUT}; location /mute { proxy_pass http://127.0.0.1:${mute.port}; }`,
  };
  const nginx = await own(startProxy('nginx', { port, gatewayPort, changes }));
  provider.register(home);
  const newPage = async () => (await own(browser.newContext({ ignoreHTTPSErrors: true }))).newPage();

  const sockets = [];
  const strays = [];
  page.on('websocket', (socket) => sockets.push(socket));
  page.on('response', (answer) => answer.status() >= 400 && strays.push(answer.url()));

  await test.step('the printed link, even without its slash, opens the console', async () => {
    expect(gateway.link).toBe(`${home}?token=${gateway.token}`);
    await page.goto(gateway.link.replace('/?', '?'));
    await expectPicture(page, picture);
    await expect(page).toHaveURL(`${home}#/machines/web`);
    expect(await page.context().cookies()).toMatchObject([{ path: '/vrdp/', secure: true, httpOnly: true }]);
  });
  const timedOut = page.request.get(`https://127.0.0.1:${port}/mute`, { timeout: 0 });

  await test.step('a password, at the address with its slash', async () => {
    const json = { username: 'alice', password: PASSWORD, grants: { web: ['view'] } };
    await gateway.fetch(`http://127.0.0.1:${gatewayPort}/api/users`, { json });
    const theirs = await newPage();
    await theirs.goto(`${home}#/machines/web`);
    await theirs.getByLabel('User name').fill('alice');
    await theirs.getByLabel('Password', { exact: true }).fill(PASSWORD);
    await button(theirs, 'Sign in').click();
    await expectPicture(theirs, picture);
    await theirs.close();
  });

  await test.step('OpenID Connect, at the address without it', async () => {
    const theirs = await newPage();
    await theirs.goto(`${home.slice(0, -1)}#/machines/web`);
    await button(theirs, 'Continue with Example ID').click();
    await theirs.getByRole('link', { name: 'dana' }).click();
    await expect(theirs).toHaveURL(`${home}#/machines/web`);
    await expectPicture(theirs, picture);
    await theirs.close();
  });

  await test.step('an invitation', async () => {
    await button(page, 'Invite').click();
    await button(page, 'Make a link').click();
    const link = await page.getByLabel('Invitation link').inputValue();
    await page.keyboard.press('Escape');
    expect(link).toContain(`${home}#/join/`);
    const theirs = await newPage();
    await theirs.goto(link);
    await theirs.getByLabel('Your name').fill('Gil');
    await theirs.keyboard.press('Enter');
    await expectPicture(theirs, picture);
    await theirs.close();
  });

  await test.step('the idle console outlives the read time-out', async () => {
    expect((await timedOut).status()).toBe(504);
    const keys = collect(server, 'key');
    await screenOf(page).click();
    await page.keyboard.press('a');
    await expect.poll(() => keys).toContain(0x1e);
    const paths = sockets.map((socket) => !socket.isClosed() && new URL(socket.url()).pathname);
    expect(paths.sort()).toEqual(['/vrdp/api/events', '/vrdp/api/machines/web/console']);
  });

  await test.step('a USB link leads through the proxy', async () => {
    const link = await page.locator('vrdp-console').evaluate((element) => element.usb.createLink());
    const [url, secret] = link.url.split('#');
    expect(url).toBe(`${home}api/machines/web/usb`);
    const socket = new WebSocket(url.replace('vm.localhost', '127.0.0.1'), {
      ca: nginx.ca,
      headers: { authorization: `Bearer ${secret}` },
    });
    await once(socket, 'open');
    socket.terminate();
  });
  expect(strays).toEqual([]);
});

test('with built-in HTTPS, a console hears of a shutdown and comes back', async ({
  page,
  own,
  openConsole,
  launchGateway,
}) => {
  const { cert, key } = issueCertificate(await own(scratchFolder()), 'gateway');
  const args = ['--tls-cert', cert, '--tls-key', key, '--token', 'lasting'];
  await page.clock.install();
  const { gateway, server, element } = await openConsole({ size: SIZE, args });
  expect(page.url()).toMatch(/^https:/);
  // The next attempt would replace the message.
  await stopClock(page);
  await gateway.close();
  await expect(page.getByText('The gateway is shutting down.')).toBeVisible();
  await launchGateway([`127.0.0.1:${server.port}`, '--port', String(gateway.port), ...args]);
  await page.clock.resume();
  await expect(element).toHaveJSProperty('state', 'connected');
});
