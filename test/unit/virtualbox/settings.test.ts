import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { applyChange } from '../../../gateway/virtualbox/settings/apply.ts';
import { commandsFor } from '../../../gateway/virtualbox/vboxmanage/settings/commands.ts';
import { readSettings } from '../../../gateway/virtualbox/vboxmanage/settings/read.ts';
import { reportedFailure } from '../../../protocol/failures/virtualbox.ts';
import { problemsOf, withChanges } from '../../../protocol/settings/checks.ts';
import { newReach } from '../../../protocol/settings/reach.ts';

const read = (hardware, format = '1.19') =>
  readSettings(
    'id',
    `<VirtualBox version="${format}"><Machine uuid="id" name="vm"><Hardware><Memory RAMSize="32"/>${hardware}</Hardware></Machine></VirtualBox>`,
  );
const PLAIN = { ...read(''), usbController: 'ohci', 'adapter1.attachment': 'nat' };
const commands = (change, before = PLAIN, live = false) =>
  commandsFor({ id: 'id', before, after: withChanges(before, change), live }).map((each) => each.join(' '));
const rule = (name, hostPort) => ({
  name,
  protocol: 'tcp',
  hostAddress: '',
  hostPort,
  guestPort: 22,
  guestAddress: '',
});
const filter = (name, rest) => ({ name, active: true, remote: 'yes', vendorId: '', ...rest });

test('what a file leaves out depends on its format', () => {
  const adapter = '<Network><Adapter slot="0" enabled="true"><NAT/></Adapter></Network>';
  const defaults = (format) =>
    ['sound', 'sound.output', 'display', 'adapter1.cable', 'adapter1.model'].map(
      (key) => read(adapter, format)[key],
    );
  expect(defaults('1.15')).toEqual([true, true, true, false, 'Am79C970A']);
  expect(defaults('1.16')).toEqual([false, true, false, true, 'Am79C973']);
  expect(defaults('1.17')).toEqual([false, false, false, true, 'Am79C973']);
});

test('only what differs is sent, the display is switched on last, and the folder moves after all else', () => {
  expect(commands({ name: 'new', display: true, 'display.address': '::1', cpus: 1, memoryMb: 64 })).toEqual([
    'modifyvm id --memory 64',
    'modifyvm id --vrdeproperty TCP/Address=::1 --vrde on',
    'modifyvm id --name new',
  ]);
});

test('any list of USB filters becomes any other', () => {
  const lists = fc.array(fc.constantFrom(...'abcd'), { maxLength: 6 });
  const withFilters = (names) => ({ ...PLAIN, usbFilters: names.map((name) => filter(name)) });
  fc.assert(
    fc.property(lists, lists, (from, to) => {
      const names = [...from];
      const change = { id: 'id', before: withFilters(from), after: withFilters(to), live: false };
      for (const [, verb, position, , , , name] of commandsFor(change)) {
        expect(Number(position)).toBeLessThanOrEqual(names.length - Number(verb === 'remove'));
        names.splice(position, ...(verb === 'add' ? [0, name] : [1]));
      }
      expect(names).toEqual(to);
    }),
    { seed: 1 },
  );
});

test.each([
  [{ cpus: 1.5 }, 'whole number'],
  [{ firmware: 'constructor' }, 'one of bios'],
  [{ description: 'a\0' }, 'control characters'],
  [{ bootOrder: ['dvd', 'dvd'] }, 'twice'],
  [{ 'adapter1.mac': '01:00:00:00:00:00' }, 'even'],
  [{ 'adapter1.attachment': 'intnet' }, 'must be named'],
  [{ 'adapter1.forwards': [rule('a,udp', 1)] }, 'comma'],
  [{ 'adapter1.forwards': [rule('a', 65536)] }, 'host port'],
  [{ 'serial1.mode': 'device', 'serial1.path': 'file' }, 'must be a device'],
  [{ 'display.ports': '0' }, 'must be like'],
])('%j is refused', (change, words) => {
  expect([...problemsOf(PLAIN, withChanges(PLAIN, change)).values()]).toEqual([
    expect.stringContaining(words),
  ]);
});

describe('what reaches the host', () => {
  const reach = (before, change, vnc = false) =>
    newReach({ ...PLAIN, ...before }, { ...PLAIN, ...before, ...change }, vnc).join();
  const open = { display: true, 'display.logon': 'external', 'display.security': 'tls' };
  const local = { 'display.address': '127.0.0.1' };

  test.each([
    [
      {},
      { 'adapter1.attachment': 'intnet', 'adapter1.network': 'HostInterfaceNetworking-eth0' },
      'interface',
    ],
    [{ 'adapter2.forwards': [rule('a', 1)] }, { 'adapter2.attachment': 'nat' }, 'port 1'],
    [{}, { 'serial4.mode': 'tcpclient', 'serial4.path': 'a:1' }, 'a:1'],
    [{ usbFilters: [filter('a')] }, { usbFilters: [filter('a', { remote: 'any' })] }, 'every USB device'],
    [
      { usbController: 'none', usbFilters: [filter('a', { remote: 'no' })] },
      { usbController: 'xhci' },
      'USB',
    ],
    [open, { 'display.security': 'negotiate' }, 'without TLS'],
    [{ ...open, ...local }, { 'display.logon': 'guest' }, "others than the host's users"],
    [{ ...open, ...local }, { 'display.address': '0.0.0.0' }, 'to the network'],
    [local, { 'display.ports': '22' }, 'port 22'],
  ])('from %j, %j does', (before, change, words) => expect(reach(before, change)).toContain(words));

  test('a display on loopback does only as VNC, and closing never does', () => {
    expect(reach(local, { display: true })).toBe('');
    expect(reach(local, { display: true }, true)).toContain('every address');
    expect(reach({ display: true }, { ...open, ...local, 'adapter1.attachment': 'none' })).toBe('');
  });
});

describe('after a failure', () => {
  /** Each write makes its outcome the VM's settings, or else what was asked. The first fails. */
  async function failWith(change, ...outcomes) {
    let now = PLAIN;
    let writes = 0;
    const reported = [];
    const editor = {
      read: async () => now,
      async write(_id, _before, after) {
        now = outcomes[writes] ? { ...now, ...outcomes[writes] } : after;
        if (writes++ === 0) throw reportedFailure.error({ reason: 'No' });
      },
    };
    const plan = { before: PLAIN, after: { ...PLAIN, ...change }, live: false };
    const { failure } = await applyChange(editor, 'id', plan, (changes) => reported.push(...changes)).catch(
      (error) => error,
    );
    return { now, reported, message: failure.message };
  }

  test('what cannot be undone is named, and audited', async () => {
    const { message, reported } = await failWith({ memoryMb: 64, monitors: 2 }, { memoryMb: 64 }, {});
    expect(message).toBe(
      'No. What could be was put back, but this differs from before: memoryMb from "32" to "64".',
    );
    expect(reported).toEqual(['memoryMb from "32" to "64"']);
  });

  test("someone else's value is neither undone nor audited", async () => {
    const theirs = { memoryMb: 128, 'adapter1.forwards': [rule('theirs', 2)] };
    const change = { memoryMb: 64, cpus: 2, 'adapter1.forwards': [rule('ours', 1)] };
    const { now, reported } = await failWith(change, { ...theirs, cpus: 2, ioApic: true });
    expect(now).toEqual({ ...PLAIN, ...theirs, ioApic: true });
    expect(reported).toEqual([]);
  });
});
