import { startFaultyLink } from '../support/faulty-link.ts';
import { desktopPicture } from '../support/pictures.ts';
import { test as base, expect, expectPicture, owning, screenOf } from './fixtures.ts';

const SIZE = { width: 640, height: 480 };
const TOKEN = 'a-token-that-outlives-the-gateway';

const test = base.extend({ startFaultyLink: owning(startFaultyLink) });

/** How many keys and which buttons are down in the guest. */
function watchHeld(server) {
  const keys = new Set();
  let buttons = 0;
  server.on('key', (byte) => (byte & 0x80 ? keys.delete(byte & 0x7f) : keys.add(byte)));
  server.on('mouse', (event) => (buttons = event.buttons));
  return () => ({ keys: keys.size, buttons });
}

test('after each fault the page says so, comes back by itself, holds nothing and is exact', async ({
  page,
  startServer,
  launchGateway,
  startFaultyLink,
}) => {
  test.slow();
  const server = await startServer({ monitors: [SIZE], connections: 'reuse' });
  const held = watchHeld(server);
  const serverLink = await startFaultyLink(server.port);
  const args = [`127.0.0.1:${serverLink.port}`, '--token', TOKEN];
  const gateway = await launchGateway(args);
  const browserLink = await startFaultyLink(gateway.port);
  let seed = 0;

  await page.addInitScript(() => {
    window.alerts = new Set();
    const note = () => {
      for (const each of document.querySelectorAll('[role=alert]')) alerts.add(each.textContent);
    };
    new MutationObserver(note).observe(document, { subtree: true, childList: true, characterData: true });
  });
  async function expectRecovery(message) {
    server.paint(desktopPicture(SIZE, ++seed));
    await expect.poll(() => page.evaluate(() => [...alerts].join())).toContain(message);
    // Failures in quick succession lengthen the wait.
    await expect(async () => {
      await page.clock.fastForward(1000);
      await page.locator('vrdp-console').evaluate((element) => element.retryNow());
      await expect(page.locator('vrdp-console')).toHaveJSProperty('state', 'connected', { timeout: 500 });
    }).toPass();
    await expectPicture(page, desktopPicture(SIZE, seed));
    await expect.poll(held).toEqual({ keys: 0, buttons: 0 });
    await page.evaluate(() => alerts.clear());
  }
  async function whileHolding(fault) {
    await screenOf(page).hover();
    await page.mouse.down();
    await page.keyboard.down('KeyA');
    await expect.poll(held).toEqual({ keys: 1, buttons: 1 });
    await fault();
  }
  async function letGo() {
    await page.keyboard.up('KeyA');
    await page.mouse.up();
  }

  await test.step('the first attempt is cut off', async () => {
    serverLink.trap = { after: 100, fault: 'drop' };
    await page.clock.install();
    await page.goto(`http://127.0.0.1:${browserLink.port}/?token=${TOKEN}`);
    await expectRecovery('was lost');
  });

  await test.step("the server's link stalls, swallows the releases, and drops", async () => {
    await whileHolding(() => serverLink.inflict('stall'));
    await letGo();
    serverLink.inflict('drop');
    await expectRecovery('was lost');
  });

  for (const fault of ['drop', 'half-close']) {
    await test.step(`the browser's link suffers a ${fault}`, async () => {
      await whileHolding(() => browserLink.inflict(fault));
      await expectRecovery('The gateway cannot be reached');
      await letGo();
    });
  }

  await test.step("the browser's link stalls", async () => {
    await whileHolding(() => browserLink.inflict('stall'));
    await expect.poll(held).toEqual({ keys: 0, buttons: 0 });
    await letGo();
    await page.clock.runFor(26_000);
    await expectRecovery('The gateway cannot be reached');
    browserLink.inflict('drop');
    await expectRecovery('The gateway cannot be reached');
  });

  await test.step('the gateway is killed and started again', async () => {
    await whileHolding(() => gateway.close('SIGKILL'));
    await letGo();
    await launchGateway([...args, '--port', String(gateway.port)]);
    await expectRecovery('The gateway cannot be reached');
  });
});
