import { expectAccessible } from '../support/accessibility.ts';
import { auditLog } from '../support/people.ts';
import { desktopPicture, photoPicture } from '../support/pictures.ts';
import { loopBack, NOT_RESPONDING, OK, UsbHost } from '../support/usb/host.ts';
import { provideUsbDevices } from '../support/usb/navigator.ts';
import { INTERRUPT_IN, SoftwareDevice } from '../support/usb/software-device.ts';
import { expect, expectPicture, test } from './fixtures.ts';

const MIB = 1024 * 1024;

const button = (scope, name) => scope.getByRole('button', { name, exact: true });
const rowOf = (menu, name) => menu.getByRole('listitem').filter({ hasText: name });

async function openMenu(page) {
  await button(page, 'USB').click();
  return page.getByRole('dialog', { name: 'USB', exact: true });
}

async function startHost(server) {
  const host = new UsbHost(server);
  await host.negotiate();
  return host;
}

test('a device goes from the menu to the VM, and works until it is unplugged', async ({
  page,
  openConsole,
}) => {
  await provideUsbDevices(page, [{}]);
  const { server, gateway, picture } = await openConsole();
  const host = await startHost(server);
  const menu = await openMenu(page);
  await button(menu, 'Add a device').click();
  await expect(rowOf(menu, 'Example Loopback')).toContainText('Offered');
  const vm = await host.nextDevice();

  await test.step("enumeration in VirtualBox's order", async () => {
    expect(await host.list()).toMatchObject([
      { vendorId: 0x1209, productId: 1, speed: 3, product: 'Loopback' },
    ]);
    const twin = new SoftwareDevice();
    const descriptors = [twin.descriptor(1), twin.descriptor(2, 0), twin.descriptor(2, 1)];
    expect(await vm.attach()).toEqual(descriptors.map((bytes) => Buffer.from(bytes)));
    await expect(rowOf(menu, 'Loopback')).toContainText('Attached');
    expect(await auditLog(gateway, { action: 'usb' })).toMatchObject([{ details: { device: '1209:0001' } }]);
    await expect
      .poll(() => page.evaluate(() => navigator.usb.plugged[0].calls.slice(-3)))
      .toEqual(['reset', 'claimInterface 0', 'claimInterface 1']);
  });

  await test.step('an interrupt endpoint with cancels', async () => {
    const reports = [];
    for (let report = 1; report <= 10; report++) {
      const abandoned = vm.read(INTERRUPT_IN, 8, 'interrupt');
      await page.waitForFunction((endpoint) => navigator.usb.plugged[0].pendingReads(endpoint), INTERRUPT_IN);
      abandoned.cancel();
      await page.evaluate((args) => navigator.usb.plugged[0].emit(...args), [INTERRUPT_IN, [report]]);
      reports.push(...(await vm.read(INTERRUPT_IN, 8, 'interrupt')).data);
    }
    expect(reports).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  });

  await test.step('64 MB through the loopback, beside a pending read and a busy screen', async () => {
    vm.read(INTERRUPT_IN, 8, 'interrupt');
    const photos = [1, 2].map((seed) => photoPicture({ width: 400, height: 300 }, seed));
    const onProgress = (bytes) => bytes % MIB === 0 && server.paint(photos[(bytes / MIB) % 2]);
    const { sent, ...result } = await loopBack(vm, 64 * MIB, { onProgress });
    expect(result).toEqual({ error: OK, bytes: 64 * MIB, received: sent });
  });

  await test.step('the picture moves under load, and then the device is unplugged', async () => {
    let moved = 0;
    const endless = loopBack(vm, Number.POSITIVE_INFINITY, { onProgress: (bytes) => (moved = bytes) });
    await expect.poll(() => moved).toBeGreaterThan(0);
    const next = desktopPicture(picture, 3);
    server.paint(next);
    await expectPicture(page, next);
    await page.evaluate(() => navigator.usb.unplug(0));
    await expect(page.getByText('Example Loopback was unplugged.')).toBeVisible();
    expect((await endless).error).toBe(NOT_RESPONDING);
    await expect.poll(() => host.list()).toEqual([]);

    await expect(menu.getByRole('listitem')).toHaveCount(0);
  });

  await test.step('it comes back as a boot loader, beside another that was never lent', async () => {
    await page.evaluate(() => {
      navigator.usb.plug({ serialNumber: 'B2' });
      navigator.usb.plug({ productId: 2, productName: 'Boot loader' });
    });
    await (await host.nextDevice()).attach();
    await expect(rowOf(menu, 'Boot loader')).toContainText('Attached');
    expect(await host.list()).toMatchObject([{ productId: 2 }]);
  });
});

test('the menu says what became of each device, and why', async ({ page, openConsole }) => {
  await provideUsbDevices(page, [
    { allowed: true, productName: '<b>Probe</b>' },
    { allowed: true, productName: 'Held', refuses: ['open'] },
    { allowed: true, productName: 'Stick', classes: [8, 8], productId: 0xabc },
  ]);
  const { server } = await openConsole();
  const host = await startHost(server);
  const menu = await openMenu(page);
  await expect(menu.getByRole('listitem')).toHaveCount(3);
  expect(await host.list()).toEqual([]);

  await button(menu, 'Attach Example <b>Probe</b>').click();
  const ignored = await host.nextDevice();
  await button(menu, 'Attach Example Held').click();
  (await host.nextDevice()).open();
  await expect(menu.getByRole('alert')).toContainText('could not be opened: Access denied.');

  await expect(rowOf(menu, 'Probe')).toContainText('Not taken');
  await expect(menu).toContainText('needs a USB controller and a filter for remote devices');
  await expectAccessible(page);
  await button(menu, 'Retry Example <b>Probe</b>').click();
  const retried = await host.nextDevice();
  expect(retried.id).not.toBe(ignored.id);
  await retried.attach();
  await expect(rowOf(menu, 'Probe')).toContainText('Attached');
  await button(menu, 'Remove Example <b>Probe</b>').click();
  await expect.poll(() => host.list()).toEqual([]);
  await page.waitForFunction(() => !navigator.usb.plugged[0].opened);

  await expect(rowOf(menu, 'Stick')).toContainText('Browsers do not let a page use mass storage devices.');
  await button(rowOf(menu, 'Stick'), 'Attach it with the command').click();
  await expect(page.getByText(/^vrdp-web usb attach 1209:0abc --to "http:.+\/usb#[\w-]{32}"$/)).toBeVisible();
});

test('without WebUSB, the menu says why and points to the command', async ({ page, openConsole }) => {
  await page.route(
    ({ pathname, search }) => pathname === '/' && !search,
    async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, headers: { ...response.headers(), 'permissions-policy': 'usb=()' } });
    },
  );
  await openConsole();
  await page.reload();
  await expect(await openMenu(page)).toContainText('Permissions-Policy header withholds "usb"');
  await page.keyboard.press('Escape');

  await page.evaluate(() => delete Navigator.prototype.usb);
  const menu = await openMenu(page);
  await expect(menu).toContainText('This browser has no WebUSB.');
  await expect(button(menu, 'Add a device')).toHaveCount(0);
  await page.keyboard.press('Escape');

  await page.evaluate(() => Object.defineProperty(window, 'isSecureContext', { value: false }));
  await expect(await openMenu(page)).toContainText('only to pages on HTTPS or localhost');
  await button(menu, 'Use the command').click();
  const command = page.getByText(/^vrdp-web usb attach VID:PID/);
  const first = await command.textContent();
  await button(page, 'New link').click();
  await expect(command).not.toHaveText(first);
  await expectAccessible(page);
});
