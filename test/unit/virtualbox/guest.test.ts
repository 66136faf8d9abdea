import { expect, it } from 'vitest';
import { DiskKeys } from '../../../gateway/virtualbox/vboxmanage/disk-keys.ts';
import { parseGuestReport } from '../../../gateway/virtualbox/vboxmanage/guest-report.ts';

const live = (runLevel) => `name="vm"\nGuestMemoryBalloon=0\nGuestAdditionsRunLevel=${runLevel}\n`;
/** As VBoxManage 6.1 lists them. */
const properties = Object.entries({
  'OS/Product': 'Windows 10',
  'OS/LoggedInUsersList': 'a b,c,a b',
  'Net/Count': 3,
  'Net/0/V4/IP': '10.0.2.15',
  'Net/0/MAC': '080027C0FFEE',
  'Net/1/V4/IP': '10.0.3.15',
  'Net/1/Status': 'Down',
  'Net/2/V4/IP': '<b>',
  'Net/3/V4/IP': '10.0.4.15',
})
  .map(
    ([name, value]) =>
      `Name: /VirtualBox/GuestInfo/${name}, value: ${value}, timestamp: 86400000000000, flags: `,
  )
  .join('\n');

it("reads the older list of a guest's properties, and leaves out addresses that are down, gone or none", () => {
  expect(parseGuestReport(live(3), properties)).toEqual({
    additions: true,
    system: 'Windows 10',
    addresses: [{ address: '10.0.2.15', mac: '08:00:27:C0:FF:EE' }],
    users: ['a b', 'c'],
    takesLogon: false,
    reportedAt: '1970-01-02T00:00:00.000Z',
  });
});

it("reports nothing without the Additions' service, whatever a snapshot's description says", () => {
  const imitation = `SnapshotDescription="\n${live(3)}GuestAdditionsFacility_Auto Logon=50,1\n"\n`;
  expect(parseGuestReport(imitation + live(1), properties)).toEqual({
    additions: false,
    addresses: [],
    users: [],
    takesLogon: false,
  });
});

it("takes a pause for a disk's password from VirtualBox's lines in the log, and not from the guest's", () => {
  const keys = new DiskKeys();
  const log = (...lines) => keys.read(lines.map((line) => `\r\n00:00:01.000000 ${line}`).join(''));
  const missing = 'Console: VM runtime error: fatal=false, errorID=DrvVD_DEKMISSING message="…"';
  log('[/Devices/ahci/0/LUN#0/Config/VDConfig/CRYPT/] (level 7)', '  KeyId    <string>  = "one" (cb=4)');
  log(`VMMDev: Guest Log: ${missing}`);
  expect(keys.awaited).toBeUndefined();
  log(missing);
  expect(keys.awaited).toEqual({ for: 'disks', ids: ['one'] });
  log("Console: Machine state changed to 'Running'", "Console: Machine state changed to 'Paused'");
  expect(keys.awaited).toBeUndefined();
});
