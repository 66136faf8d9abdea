import { expect, test } from './support/back-ends.ts';
import { startGuest } from './support/guest.ts';

/** A request of the guest to VirtualBox's device, as Windows' logon screen makes them. It prints the answer's texts. */
const askDevice = (type, format, ...values) =>
  `perl -e 'open F, "+</dev/vboxguest"; $b = pack "${format}", ${values}; $n = 24 + length $b; $r = pack("V6", $n, 0x10001, ${type}) . $b;
ioctl F, 0xc0005602 | $n << 16, $r or die $!; print join "|", unpack "x28 (Z128)*", $r if $n > 99'`;
const AWAIT_LOGON = askDevice(59, 'V3', 90, 50, 0);
const READ_LOGON = askDevice(100, 'V x384', 4);
/** A session of `mara`, in the form that `login` leaves. */
const LOG_IN = `perl -e 'print pack "V V a32 a4 a32 x308", 7, 1, "tty1", 1, "mara"' >/run/utmp`;

test('the page shows what the guest reports while it does, and hands it a logon', async ({
  page,
  context,
  host,
  openApi,
}) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  const [guest, { gateway, call, get, shows }] = await Promise.all([startGuest(host, 'textMode'), openApi()]);
  await guest.run(`busybox ifconfig eth0 10.0.2.15 up; ${LOG_IN}`);
  await shows(guest.id, { state: 'running' });
  await shows(`${guest.id}/guest-report`, {
    system: 'Linux',
    release: await guest.run('uname -r'),
    additionsVersion: /^[\d.]+/.exec(await guest.run('VBoxService --version'))[0],
    addresses: [
      {
        address: '10.0.2.15',
        interface: 'eth0',
        mac: (await guest.run('cat /sys/class/net/eth0/address')).toUpperCase(),
      },
    ],
    users: ['mara'],
  });
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/machines/${guest.id}/details`);
  await page.getByRole('button', { name: 'Copy 10.0.2.15' }).click();
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe('10.0.2.15');

  const early = await call(`machines/${guest.id}/guest-logon`, {
    json: { username: 'mara', password: 'early' },
  });
  expect(early.body.params.cause).toBe('takes-no-logon');
  await guest.run(AWAIT_LOGON);
  await page.getByRole('link', { name: 'Open console' }).click();
  await page.getByRole('button', { name: 'Machine', exact: true }).click();
  await page.getByRole('menuitem', { name: 'Log on to the guest…' }).click();
  await page.getByLabel('User name').fill('-mara');
  await page.getByLabel('Password').fill('pä$$ word');
  await page.getByLabel('Domain').fill('LAB');
  await page.getByRole('button', { name: 'Log on', exact: true }).click();
  await expect(page.getByText('The logon was sent.')).toBeVisible();
  expect(await guest.run(READ_LOGON)).toBe('-mara|pä$$ word|LAB');
  expect(JSON.stringify(await get('audit')) + gateway.log()).not.toContain('pä$$');

  // VirtualBox keeps the guest's properties, which now describe a system that is not running.
  // A reset would do, but can crash the emulator under Linux.
  await host.manage('controlvm', guest.id, 'poweroff');
  await host.manage('startvm', guest.id, '--type', 'headless');
  await host.manage('controlvm', guest.id, 'pause');
  await shows(guest.id, { state: 'paused' });
  expect(await host.manage('guestproperty', 'get', guest.id, '/VirtualBox/GuestInfo/OS/Product')).toContain(
    'Linux',
  );
  expect(await get(`machines/${guest.id}/guest-report`)).toEqual({
    additions: false,
    addresses: [],
    users: [],
    takesLogon: false,
  });
});
