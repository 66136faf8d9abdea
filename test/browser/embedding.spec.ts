import { docExample, startSite } from '../support/embedding.ts';
import { decodePng, desktopPicture, wrongPixels } from '../support/pictures.ts';
import { scratchFolder } from '../support/scratch.ts';
import { collect } from '../support/server.ts';
import { test as base, expect, expectPicture, owning } from './fixtures.ts';
import { chord, QUIET, watchInput } from './guest-input.ts';

const SIZE = { width: 640, height: 480 };
const ANN = { id: 'u1', name: 'Ann' };

const test = base.extend({
  startSite: owning(startSite),
  scratchFolder: owning(scratchFolder),

  /** Two machines, a gateway, and a listed site that gets its tickets as the manual says. */
  embedding: ({ startSite, startServer, launchGateway, scratchFolder }, use) =>
    use(async (options = {}) => {
      const site = await startSite();
      const web = await startServer({ monitors: [SIZE], ...options });
      const db = await startServer({ monitors: [SIZE] });
      const picture = desktopPicture(SIZE);
      web.paint(picture);
      const targets = { web: `127.0.0.1:${web.port}`, db: `127.0.0.1:${db.port}` };
      const args = [...(await scratchFolder()).config({ targets }), '--embed-origin', site.origin, ...QUIET];
      const gateway = await launchGateway(args);

      const example = (name) => docExample('embedding.md', name, gateway.origin);
      process.env.VRDP_TOKEN = gateway.token;
      const { makeTicket } = await import(
        `data:text/javascript,${encodeURIComponent(example('ticket.mjs'))}`
      );
      site.serve('/db-ticket', async () => ({ body: await makeTicket('db', ANN) }));

      const documented = example('policy').trim().replaceAll('\n', ' ');
      const publish = (name, { on = site, policy = documented, person = ANN } = {}) => {
        on.serve('/ticket', async () => ({ body: await makeTicket('web', person) }));
        return on.serve(`/${name}`, async () => ({
          body: `<!doctype html>${example(name)}`
            .replace('TICKET', await makeTicket('web', person))
            .replaceAll(/<script(?! src)/g, '<script nonce="own"'),
          'content-security-policy': `default-src 'none'; ${policy.replace('script-src', "script-src 'nonce-own'")}`,
        }));
      };
      const restart = async () => {
        await gateway.close();
        return launchGateway([...args, '--port', String(gateway.port), `--token=${gateway.token}`]);
      };
      return { web, db, picture, gateway, documented, publish, restart };
    }),
});

test('the element works on another site, under its policy, and outlives a restart', async ({
  page,
  embedding,
}) => {
  const { web, picture, publish, restart } = await embedding();
  const input = watchInput(web);
  const offers = collect(web, 'clipboardOffer');
  const vm = page.locator('vrdp-console');
  await page.addInitScript(() => {
    window.AudioWorkletNode = class extends AudioWorkletNode {
      constructor(context, name, options) {
        super(context, name, options);
        window.worklet = name;
      }
    };
  });
  await page.goto(publish('element.html'));
  await expectPicture(page, picture);

  await page.getByRole('button').click();
  await input.expectKeys(chord('ControlLeft', 'AltLeft', 'Delete'));
  await vm.evaluate((vm) => vm.keyboard.sendText('a'));
  await input.expectKeys(chord('KeyA'));
  await vm.evaluate((vm) => vm.clipboard.writeText('hi'));
  await expect.poll(() => offers.flat()).toContain('text');
  expect(Buffer.from(await web.paste('text')).toString('utf16le')).toBe('hi\0');
  expect(await vm.evaluate((vm) => vm.can('clipboard-from-guest'))).toBe(false);
  const png = await vm.evaluate(async (vm) => [
    ...new Uint8Array(await (await vm.screenshot()).arrayBuffer()),
  ]);
  expect(wrongPixels(decodePng(Buffer.from(png)), picture)).toBe(0);
  await expect
    .poll(() => {
      web.playSound(new Int16Array(44_100).fill(1000));
      return page.evaluate(() => window.worklet);
    })
    .toBe('playback');

  await vm.evaluate((vm) => vm.setAttribute('view-only', ''));
  await expect(vm).toHaveAttribute('state', 'connected');
  expect(await vm.evaluate((vm) => [vm.can('control'), vm.can('sound')])).toEqual([false, true]);
  await vm.click();
  await page.keyboard.press('KeyX');
  await vm.evaluate((vm) => vm.setAttribute('view-only', 'false'));
  await expect.poll(() => vm.evaluate((vm) => vm.can('control'))).toBe(true);
  await page.keyboard.press('KeyY');
  await input.expectKeys(chord('KeyY'));

  const restarted = await restart();
  web.paint(picture.crop({ x: 0, y: 0, width: 200, height: 200 }), { x: 300, y: 100 });
  await expectPicture(page, await web.screenshot());
  await expect(page.getByRole('status')).toHaveText('connected');
  expect(await page.context().cookies()).toEqual([]);
  expect(await (await restarted.fetch('/api/tickets')).json()).toMatchObject([
    { used: false },
    { used: true },
  ]);
});

test('a portal hears what happens, and its console waits for a stopped VM with one ticket', async ({
  page,
  startSite,
  launchGateway,
}) => {
  const site = await startSite();
  const gateway = await launchGateway(['--demo', '--embed-origin', site.origin]);
  const call = async (path, options) => (await gateway.fetch(`/api/${path}`, options)).json();
  const { id } = (await call('machines')).find(({ name }) => name.startsWith('web-02'));
  const power = (action) => call(`machines/${id}/power?wait=true`, { json: { action } });
  const extend = (sessionSeconds) =>
    call('tickets?subject=u1', { method: 'PATCH', json: { sessionSeconds } });
  let made = 0;
  site.serve('/ticket', async () => {
    made++;
    return {
      body: (await call(`machines/${id}/tickets`, { json: { permission: 'view', subject: 'u1' } })).ticket,
    };
  });
  await page.clock.install();
  await page.goto(
    site.serve('/', () => ({
      body: `<!doctype html><script src="${gateway.origin}/embed/vrdp-console.classic.js"></script>
        <vrdp-console gateway="${gateway.origin}" machine="${id}"></vrdp-console>`,
    })),
  );
  const vm = page.locator('vrdp-console');
  const connect = () =>
    vm.evaluate((vm) => vm.connect({ ticket: async () => (await fetch('/ticket')).text() }));
  /** It hurries the page's waits, but not while they are for an answer. */
  const expectState = (...expected) =>
    expect
      .poll(
        async () => {
          if ((await vm.getAttribute('state')) === 'failed') await page.clock.runFor(500);
          return vm.evaluate((vm) =>
            [vm.getAttribute('state'), vm.failure?.code, vm.failure?.params.cause].filter(Boolean),
          );
        },
        { intervals: [50] },
      )
      .toEqual(expected);
  await expectState('disconnected');

  await vm.evaluate((vm) => {
    window.failures = [];
    vm.on('failure', ({ params, error }) => failures.push(error?.message ?? params.cause));
    vm.connect({ ticket: () => Promise.reject(new Error('Our fault')) });
  });
  await expectState('failed', 'unavailable', 'no-ticket');

  await connect();
  await expectState('failed', 'unavailable', 'poweroff');
  await power('start');
  await expectState('connected');
  await extend(240);
  await expect.poll(() => vm.evaluate((vm) => vm.expiry.endsAt - Date.now())).toBeLessThan(240_001);
  await expect(vm).not.toHaveAttribute('expiring');
  await page.clock.fastForward(120_000);
  await expect(vm).toHaveAttribute('expiring');
  await extend(3600);
  await expect(vm).not.toHaveAttribute('expiring');
  await power('poweroff');
  await expectState('reconnecting', 'unavailable', 'poweroff');
  expect(made).toBe(1);

  await extend(1);
  await expect.poll(async () => [made, await call('tickets')]).toMatchObject([2, [{ used: true }]]);
  await call('tickets?subject=u1', { method: 'DELETE' });
  await expectState('failed', 'not-allowed', 'ticket-revoked');
  expect(await page.evaluate(() => failures)).toEqual(['Our fault', 'poweroff', 'ticket-revoked']);
});

test('two consoles and an input share a page, and 100 removed ones leave nothing', async ({
  page,
  embedding,
}) => {
  test.slow();
  const { web, db, picture, gateway, publish } = await embedding();
  const [first, second] = [web, db].map(watchInput);
  await page.goto(publish('classic.html'));
  await expectPicture(page, picture);
  await page.evaluate(async (origin) => {
    const ticket = await (await fetch('/db-ticket')).text();
    window.mount = async () => {
      const vm = document.body.appendChild(new vrdpWeb.VrdpConsole());
      vm.setAttribute('gateway', origin);
      vm.setAttribute('machine', 'db');
      vm.style.width = '200px';
      vm.connect({ ticket });
      await new Promise((resolve, reject) => {
        vm.on('screenresize', resolve);
        vm.on('failure', ({ message }) => reject(new Error(message)));
      });
      return vm;
    };
    document.body.append(document.createElement('input'));
    await mount();
  }, gateway.origin);

  const consoles = page.locator('vrdp-console');
  await consoles.first().click();
  await page.keyboard.down('KeyA');
  await page.getByRole('textbox').click();
  await first.expectKeys(chord('KeyA'));
  await page.keyboard.up('KeyA');
  await page.keyboard.type('own');
  await consoles.last().click();
  await page.keyboard.press('KeyB');
  await second.expectKeys(chord('KeyB'));
  await consoles.first().click();
  await page.keyboard.press('KeyC');
  await first.expectKeys(chord('KeyC'));
  await expect(page.getByRole('textbox')).toHaveValue('own');

  await page.evaluate(async () => {
    window.removed = [];
    for (let round = 0; round < 20; round++) {
      for (const vm of await Promise.all(Array.from({ length: 5 }, mount))) {
        removed.push(new WeakRef(vm));
        vm.remove();
      }
    }
  });
  const survivors = async () => {
    await page.requestGC();
    return page.evaluate(() => [removed.length, removed.filter((each) => each.deref()).length]);
  };
  await expect.poll(survivors).toEqual([100, 0]);
  await expect.poll(() => page.workers().length).toBe(2);
  await expect.poll(async () => (await gateway.fetch('/metrics')).text()).toMatch(/^\w+_viewers 2$/m);
});

test('the iframe asks for the password, reports and obeys, on a listed site alone', async ({
  page,
  context,
  embedding,
  startSite,
}) => {
  const { web, picture, gateway, documented, publish } = await embedding({
    credentials: { username: 'ann', password: 'secret' },
  });
  const input = watchInput(web);
  const policy = `script-src; frame-src ${gateway.origin}`;
  await page.goto(publish('iframe.html', { policy }));
  const frame = page.frameLocator('iframe');
  await frame.getByLabel('User name').fill('ann');
  await frame.getByLabel('Password').fill('secret');
  await frame.getByRole('button', { name: 'Connect' }).click();
  await expectPicture(frame, picture);
  await expect(page.getByRole('status')).toHaveText('connected');
  await page.getByRole('button').click();
  await input.expectKeys(chord('KeyL'), chord('KeyS'), chord('Enter'));
  await frame.locator('canvas').click();
  await page.keyboard.press('KeyX');
  await input.expectKeys(chord('KeyX'));
  expect(await frame.locator('vrdp-console').evaluate(({ usb }) => usb.obstacle)).toContain('allow="usb"');

  // A tab of its own, where a breach of a policy is the expected outcome.
  const other = await context.newPage();
  await other.goto(gateway.link);
  await other.goto(await page.locator('iframe').getAttribute('src'));
  await expect(other.getByRole('status')).toContainText('used by another page');

  const unlisted = await startSite();
  const refusal = other.waitForEvent('console', (line) => line.text().includes('frame-ancestors'));
  await other.goto(publish('iframe.html', { on: unlisted, policy }));
  await refusal;
  await other.goto(publish('element.html', { on: unlisted }));
  await expect(other.getByRole('status')).toContainText("has not listed this page's origin");

  // Ann's password lets no other subject in.
  const noWorkers = documented.replace('worker-src blob:', "worker-src 'none'");
  await other.goto(publish('element.html', { policy: noWorkers, person: { id: 'u2', name: 'Bob' } }));
  await expect(other.getByRole('status')).toContainText('password');
  await other.locator('vrdp-console').evaluate(async (vm) => {
    const ticket = await (await fetch('/ticket')).text();
    vm.connect({ ticket, credentials: { username: 'ann', password: 'secret' } });
  });
  await expect(other.getByRole('status')).toContainText('does not let the console start its picture decoder');
});
