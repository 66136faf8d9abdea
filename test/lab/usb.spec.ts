import { createHash } from 'node:crypto';
import { connectToGateway, parseLink } from '../../gateway/cli/usb/gateway-socket.ts';
import { Lifetime } from '../../protocol/events/lifetime.ts';
import { UsbClient } from '../../protocol/usb/client.ts';
import { expectAccessible } from '../support/accessibility.ts';
import { seededRandom } from '../support/pictures.ts';
import { provideUsbDevices } from '../support/usb/navigator.ts';
import { SoftwareDrive } from '../support/usb/software-drive.ts';
import { expect, test } from './fixtures.ts';

const button = (scope, name) => scope.getByRole('button', { name, exact: true });

test("the menu adds the VM's filter, and the guest's own driver reads and writes a drive", async ({
  page,
  host,
  openGuest,
}) => {
  await provideUsbDevices(page, [{}]);
  const { guest } = await openGuest('console');
  const menu = page.getByRole('dialog', { name: 'USB', exact: true });
  const inGuest = () => guest.run('cat /sys/bus/usb/devices/*/idVendor || true');

  await test.step("a browser's device", async () => {
    await button(page, 'USB').click();
    await button(menu, 'Add a device').click();
    await expect(menu).toContainText('The VM has no USB filter for remote devices.');
    await expectAccessible(page);
    await button(menu, 'Add the filter and retry').click();
    await expect(menu.getByRole('listitem')).toContainText('Attached');
    expect(await host.info(guest.id)).toMatchObject({ USBFilterActive1: 'on', USBFilterRemote1: 'yes' });
    await expect.poll(inGuest).toContain('1209');
    await button(menu, 'Remove Example Loopback').click();
    await expect.poll(inGuest).not.toContain('1209');
  });

  await test.step("a drive, through the command's link", async () => {
    const random = seededRandom(1);
    const image = Buffer.from(Array.from({ length: 64 * 1024 }, () => random(256)));
    await button(menu, 'Use the command').click();
    const [, link] = /"(.+)"/.exec(await page.getByText(/^vrdp-web usb attach/).textContent());
    const [client, lifetime] = [new UsbClient(), new Lifetime()];
    client.offer(new SoftwareDrive(image));
    const connection = connectToGateway(parseLink(link), lifetime, (relay) => client.connect(relay));

    await expect.poll(() => guest.run('echo /dev/sd?')).toContain('sda');
    expect(await guest.run('md5sum </dev/sda')).toContain(createHash('md5').update(image).digest('hex'));
    await guest.run('busybox mkdosfs /dev/sda && mkdir /tmp/d && mount -t vfat /dev/sda /tmp/d');
    await guest.run('seq 300 >/tmp/d/numbers && umount /tmp/d');
    expect(image.includes(Array.from({ length: 300 }, (_, i) => i + 1).join('\n'))).toBe(true);

    lifetime.end();
    await connection;
    await expect.poll(() => guest.run('echo /dev/sd?')).not.toContain('sda');
  });
});
