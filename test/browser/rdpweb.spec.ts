import { docExample, startSite } from '../support/embedding.ts';
import { startFaultyLink } from '../support/faulty-link.ts';
import { desktopPicture } from '../support/pictures.ts';
import { collect } from '../support/server.ts';
import { test as base, expect, expectPicture, owning } from './fixtures.ts';
import { chord, QUIET, watchInput } from './guest-input.ts';

const test = base.extend({ startSite: owning(startSite), startFaultyLink: owning(startFaultyLink) });

test('a page for the Flash control works through webclient.js', async ({
  page,
  startSite,
  startServer,
  startFaultyLink,
  launchGateway,
}) => {
  const site = await startSite('127.0.0.1');
  const picture = desktopPicture({ width: 640, height: 480 });
  const credentials = { username: 'ann', password: 'secret' };
  const server = await startServer({ monitors: [{ width: 640, height: 480 }], credentials });
  const link = await startFaultyLink(server.port);
  const unlisted = await startServer();
  const [hints, strayLogons] = [collect(server, 'modeHint'), collect(unlisted, 'logon')];
  const input = watchInput(server);
  server.paint(picture);
  const gateway = await launchGateway([`127.0.0.1:${link.port}`, '--rdpweb-origin', site.origin, ...QUIET]);
  const address = site.serve('/', () => ({
    body: `${docExample('embedding.md', 'tags', gateway.origin)}
      <script>
        var swfobject = { embedSWF() {}, ua: { pv: [0, 0, 0] }, theirs: true };
        var events = [];
        for (const name of ['Loaded', 'Connected', 'ServerRedirect', 'Disconnected']) {
          window['RDPWebEvent' + name] = (id) => events.push(name + ' ' + id);
        }
        addEventListener('mousedown', (event) => RDPWebClient._MozillaMouse(event, true), true);
        RDPWebClient.embedSWF('RDPClientUI.swf', 'rdp');
      </script>
      <div id="rdpContainer"><div id="rdp"></div></div>`,
  }));

  const control = page.locator('#rdp');
  const call = (method, ...args) =>
    control.evaluate((flash, [method, args]) => flash[method](...args), [method, args]);
  const expectEvent = async (...names) => {
    await expect.poll(() => page.evaluate(() => events)).toEqual(names.map((name) => `${name} rdp`));
    await page.evaluate(() => events.splice(0));
  };
  const connect = async (properties) => {
    for (const [name, value] of Object.entries(properties)) await call('setProperty', name, value);
    await call('connect');
  };
  const expectEnd = async (lastError) => {
    await expectEvent('Disconnected');
    expect(await call('getProperty', 'lastError')).toMatch(lastError);
  };

  await page.goto(address);
  await expectEvent('Loaded');
  expect(
    await page.evaluate(() => [
      ...['rdp', 'rdpContainer', 'none'].map(RDPWebClient.isRDPWebControlById),
      swfobject.theirs && swfobject.ua.pv[0] > 0,
    ]),
  ).toEqual([true, false, false, true]);
  expect(await call('getProperty', 'keyboardLayouts')).toBe('en,de');
  await connect({ serverAddress: `localhost:${link.port}` });
  await expectEnd(/^E: TCP: SECURITY_ERROR You are not signed in/);
  await expect(page.getByRole('link')).toHaveAttribute('href', `${gateway.origin}/`);

  await page.request.post(`${gateway.origin}/api/session`, { data: { token: gateway.token } });
  await connect({ serverAddress: `127.0.0.1:${unlisted.port}` });
  await expectEnd(/^E: TCP: SECURITY_ERROR No machine that you may open/);
  expect(strayLogons).toEqual([]);
  await connect({ serverAddress: 'localhost', serverPort: link.port, logonUsername: 'ann' });
  await expectEnd(/^E: SEC: /);
  await connect({ logonPassword: 'secret' });
  await expectEvent('Connected');
  await expectPicture(page, picture);
  await expect(page.locator('#rdpContainer')).toHaveCSS('height', '480px');

  await call('keyboardSendCAD');
  await input.expectKeys(chord('ControlLeft', 'AltLeft', 'Delete'));
  await call('keyboardSendScancodes', '2a 1e 9e aa e0 48 e0 c8');
  await input.expectBytes('2a 1e 9e aa e0 48 e0 c8');
  await control.click({ button: 'right', position: { x: 10, y: 20 } });
  await input.expectMouse('10,20:2 10,20:0');
  await call('rightMouseDown');
  await call('mouseOut');
  await input.expectMouse('10,20:2 10,20:0');

  link.inflict('drop');
  await expectEvent('ServerRedirect', 'Connected');
  await call('disconnect');
  await expectEnd('I: API: API initiated disconnect');
  await connect({});
  await expectEvent('Connected');
  await call('setProperty', 'displayWidth', 800);
  await call('setProperty', 'displayHeight', '600');
  await expect.poll(() => hints).toContainEqual({ width: 800, height: 600, monitor: 1 });
  // Until the picture is back the gateway is logging on, when a close would look like a refusal.
  const resized = desktopPicture({ width: 800, height: 600 });
  server.setMode(resized);
  await expectPicture(page, resized);
  await server.close();
  await expectEnd(/^[IE]: (RDPCLIENT|TCP): /);
});
