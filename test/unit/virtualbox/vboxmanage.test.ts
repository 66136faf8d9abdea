// What the lab cannot show: other releases and systems, and faults.
import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { candidatePaths } from '../../../gateway/config/vboxmanage.ts';
import {
  decodeOutput,
  parseCodePage,
  withUtf8Locale,
} from '../../../gateway/virtualbox/computer/encoding.ts';
import { localComputer } from '../../../gateway/virtualbox/computer/local.ts';
import { openVBoxManage } from '../../../gateway/virtualbox/vboxmanage/backend.ts';
import { parseDefaultModule, parseOsTypes } from '../../../gateway/virtualbox/vboxmanage/lists.ts';
import { parseMachineReadable } from '../../../gateway/virtualbox/vboxmanage/machine-readable.ts';
import { parseSettingsFile } from '../../../gateway/virtualbox/vboxmanage/observer/settings-file.ts';
import { parseError, VBoxManage } from '../../../gateway/virtualbox/vboxmanage/program.ts';
import { parseSnapshots } from '../../../gateway/virtualbox/vboxmanage/snapshot-list.ts';
import { readDetails, readVmInfo } from '../../../gateway/virtualbox/vboxmanage/vm-info.ts';
import { idOf } from '../../../protocol/failures/failure.ts';

const FAKE_ID = '11111111-2222-4333-8444-555555555555';
const ID = 'aaaaaaaa-2222-4333-8444-555555555555';
const LOCK = 'LockMachine(a->session, LockType_Shared)';
/** Stands for a sentence in the host's language. */
const TRANSLATED = 'Ошибка';

const print = (lines) => `${lines.join('\n')}\n`;
const errorLines = (message, code, call) =>
  print(
    [
      message,
      `Детали: код ${code}, компонент X`,
      `Context: "${call}" at line 1 of file VBoxManageMisc.cpp`,
    ].map((line) => `VBoxManage: error: ${line}`),
  );

/** A back end whose VBoxManage answers each command line with the output, or the `{ stderr }`, that `answer` gives. */
const scripted = (answer) =>
  openVBoxManage('VBoxManage', {
    ...localComputer(),
    async run(_, args) {
      const given = answer(args.join(' ')) ?? { stderr: 'VBoxManage: error: Unknown option' };
      return given.stderr ? { status: 1, stdout: '', ...given } : { status: 0, stdout: given, stderr: '' };
    },
  });

describe('output', () => {
  it('that is not understood is an error, and never an empty list', async () => {
    const notUnderstood = { failure: { code: 'host-not-understood' } };
    const { inventory, serial } = scripted(() => 'Something new\n');
    for (const asked of [
      inventory.list(),
      inventory.describe(ID),
      inventory.details(ID),
      serial.findUsers('/com1'),
    ]) {
      await expect(asked).rejects.toMatchObject(notUnderstood);
    }
    const withSnapshot = scripted((line) =>
      /^showvminfo/.test(line) ? 'VMState="saved"\nSnapshotName="a"\n' : 'Something new\n',
    );
    await expect(withSnapshot.inventory.details(ID)).rejects.toMatchObject(notUnderstood);
  });

  it("is read below the warning of Oracle's script, which is passed on", async () => {
    const warning = print([
      'WARNING: The vboxdrv kernel module is not loaded. Either there is no module',
      '         available for the current kernel or it failed to load.',
      '',
      '           sudo /sbin/vboxconfig',
    ]);
    const { inventory } = scripted((line) => warning + (line === '--version' ? '7.1.8r168469\n' : ''));
    expect(await inventory.list()).toEqual([]);
    expect(await inventory.about()).toMatchObject({
      version: '7.1.8',
      warning: { code: 'kernel-module-missing' },
    });
  });

  it('of snapshots is not misled by text that imitates its lines', () => {
    const pieces = fc.constantFrom(
      ...['"', '\n', '"\n', '\\', 'a', ':', ' '],
      ...['', '-1', '-2'].flatMap((node) => [
        `"\nSnapshotName${node}="x`,
        `"\nSnapshotUUID${node}="${FAKE_ID}`,
        `"\nSnapshotDescription${node}="x`,
      ]),
    );
    const text = fc.array(pieces, { minLength: 1, maxLength: 6 }).map((all) => all.join(''));
    const check = (name, description) => {
      const current = [
        `CurrentSnapshotName="${name}"`,
        `CurrentSnapshotUUID="${ID}"`,
        'CurrentSnapshotNode="SnapshotName"',
      ];
      const listing = [
        `SnapshotName="${name}"`,
        `SnapshotUUID="${ID}"`,
        `SnapshotDescription="${description}"`,
        ...current,
      ];
      const plain = [`   Name: ${name} (UUID: ${ID}) *`, '   Description:', description];
      expect(parseSnapshots(print(listing), print(plain))).toEqual([
        { id: ID, name, description, current: true },
      ]);
    };
    fc.assert(fc.property(text, text, check), { seed: 5, numRuns: 400 });
  });

  it("uses the system's code page, in which a character may end in a backslash", () => {
    const codePage = parseCodePage('\r\n    ACP    REG_SZ    932\r\n');
    const text = decodeOutput(iconv.encode('name="表"\r\nVMState="saved"\r\n', 'shift_jis'), codePage);
    expect(readVmInfo(FAKE_ID, parseMachineReadable(text))).toMatchObject({ name: '表', state: 'saved' });
  });

  it('asks for UTF-8 only where the locale has none', () => {
    expect(withUtf8Locale({ LANG: 'C' }).LC_ALL).toMatch(/UTF-8$/);
    expect(withUtf8Locale({ LANG: 'de_DE.UTF-8' })).toEqual({ LANG: 'de_DE.UTF-8' });
  });
});

describe('a process', () => {
  const node = () => new VBoxManage(process.execPath, localComputer());

  it('that hangs is given up on, and one that is missing is named', async () => {
    const hanging = node().run(['-e', 'setTimeout(() => {}, 60000)'], { timeoutMs: 200 });
    await expect(hanging).rejects.toMatchObject({ failure: { code: 'host-timeout' } });
    await expect(new VBoxManage('/no/such', localComputer()).run([])).rejects.toThrow(/ENOENT.*--vboxmanage/);
  });

  it('is not waited for when a service has inherited its pipes', async () => {
    const script = `const options = { stdio: 'inherit', detached: true };
      const service = require('node:child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 60000)'], options);
      service.unref();
      console.log(service.pid);`;
    const pid = Number(await node().run(['-e', script]));
    expect(pid).toBeGreaterThan(0);
    expect(process.kill(pid)).toBe(true);
  });

  it('is run again when it met a service that was ending, but not for ever', async () => {
    const stderr = [
      'Failed to create the VirtualBox object!',
      'Code NS_ERROR_FAILURE (0x80004005) - Operation failed (extended info not available)',
      'Most likely, the VirtualBox COM server is not running or failed to start.',
    ]
      .map((line) => `VBoxManage: error: ${line}\n`)
      .join('');
    const failing = (times) => {
      const run = async () =>
        times-- > 0 ? { status: 1, stdout: '', stderr } : { status: 0, stdout: 'done' };
      return new VBoxManage('VBoxManage', { ...localComputer(), run });
    };
    expect(await failing(1).run(['startvm'])).toBe('done');
    // Also for a caller who would read the status, and take this one for an answer.
    await expect(failing(Infinity).execute(['closemedium'])).rejects.toMatchObject({
      message: expect.stringContaining('COM server is not running'),
      failure: { params: { cause: 'service' }, nextStep: expect.stringContaining('VBoxSVC.log') },
    });
  });

  it.each([
    [0, 'The object is not ready'],
    [1, 'Code E_ACCESSDENIED (0x80070005) - Access denied (extended info not available)'],
  ])('is run again when it ended with status %i and half a description', async (status, error) => {
    const stderr = [error, 'Context: "GetMonitorCount(&u32)" at line 1550 of file VBoxManageInfo.cpp']
      .map((line) => `VBoxManage: error: ${line}\n`)
      .join('');
    const exits = [
      { status, stdout: 'VMState="stopping"\n', stderr },
      { status: 0, stdout: 'VMState="poweroff"\nvrde="on"\n', stderr: '' },
    ];
    const run = async () => exits.shift();
    const values = await new VBoxManage('VBoxManage', { ...localComputer(), run }).showVmInfo(randomUUID());
    expect(Object.fromEntries(values)).toEqual({ VMState: 'poweroff', vrde: 'on' });
  });

  it('is run again while another program holds the lock', async () => {
    let refusals = 2;
    const locked = { stderr: errorLines(TRANSLATED, 'VBOX_E_INVALID_OBJECT_STATE (0x80bb0007)', LOCK) };
    await scripted(() => (refusals-- > 0 ? locked : '')).power.apply(ID, 'pause');
    expect(refusals).toBe(-1);
  });
});

it.each([
  ['E_ACCESSDENIED (0x80070005)', LOCK, TRANSLATED, 'access-denied'],
  ['E_ACCESSDENIED (0x80070005)', 'COMGETTER(A)(b)', TRANSLATED, 'locked/changing'],
  ['E_ACCESSDENIED (0x80070005)', LOCK, `${TRANSLATED} (PID=0x00000001)`, 'locked/changing'],
  ['VBOX_E_VM_ERROR (0x80bb0003)', LOCK, TRANSLATED, 'locked/changing'],
  ['VBOX_E_INVALID_SESSION_STATE (0x80bb000b)', LOCK, TRANSLATED, 'locked/changing'],
  ['VBOX_E_VM_ERROR (0x80bb0003)', 'Pause()', TRANSLATED, 'virtualbox-failed/reported'],
  ['VBOX_E_INVALID_OBJECT_STATE (0x80bb0007)', LOCK, TRANSLATED, 'locked/other'],
  ['VBOX_E_INVALID_OBJECT_STATE (0x80bb0007)', 'DeleteSnapshot(a, b)', TRANSLATED, 'wrong-state/snapshots'],
  ['VBOX_E_OBJECT_NOT_FOUND (0x80bb0001)', 'FindMachine(a)', TRANSLATED, 'not-found/reported'],
  [
    'NS_ERROR_FAILURE (0x80004005)',
    'a',
    `${TRANSLATED} (VERR_VMX_IN_VMX_ROOT_MODE)`,
    'virtualbox-failed/virtualisation',
  ],
])('knows the translated error %s of %s', (code, call, message, id) => {
  const { failure } = parseError(errorLines(message, code, call), '');
  expect([idOf(failure), failure.message]).toEqual([id, message]);
});

describe('differences between versions', () => {
  it("knows 6.1's inaccessible VM, and its drives, which name no slot as ejected", () => {
    expect(
      readVmInfo(FAKE_ID, parseMachineReadable(`name="<inaccessible>"\nUUID="${FAKE_ID}"\n`)).state,
    ).toBe('inaccessible');
    const lines = [
      'storagecontrollername0="IDE"',
      '"IDE-0-0"="C:\\new\\disk.vdi"',
      '"IDE-1-0"="C:\\new\\setup.iso"',
      '"IDE-IsEjected"="off"',
    ];
    expect(readDetails(parseMachineReadable(print(lines))).drives).toMatchObject([
      { id: 'IDE-1-0', medium: 'setup.iso' },
    ]);
  });

  it.each(['VRDEClients=3', 'VRDEClients==3'])('finds the latest client below %s', async (count) => {
    const lines = [
      'SharedFolderPathMachineMapping1="C:\\"',
      'VRDEActiveConnection="on"',
      count,
      'VRDEClientName="vrdp-web-abcdef"',
      'SnapshotName="base"',
      'GuestAdditionsRunLevel=2',
    ];
    expect(await scripted(() => print(lines)).display.clients(ID)).toEqual({
      connected: true,
      count: 3,
      latestName: 'vrdp-web-abcdef',
      additionsRunning: true,
    });
  });

  const ORACLE = 'Oracle VirtualBox Extension Pack';
  it.each([
    ['7.1.8', ORACLE, 'true', 'vrdp'],
    ['7.1.8', ORACLE, 'false', 'none'],
    ['7.1.8', '', 'true', 'none'],
    ['7.2.6', ORACLE, 'true', 'none'],
    ['7.2.10', 'Built-in-VBoxVRDP', 'false', 'vrdp'],
  ])('finds the default module of %s with the pack "%s", usable: %s', (version, pack, usable, module) => {
    const packs = `Extension Packs: 1\nPack no. 0:   ${ORACLE}\nUsable:       ${usable}\n`;
    expect(parseDefaultModule(`Remote desktop ExtPack:          ${pack}\n`, packs, version)).toBe(module);
  });

  it.each([
    [
      '7.0',
      'ID:          Other\nDescription: Other/Unknown\nFamily ID:   Other\n\nID:          Debian_64\nDescription: Debian (64-bit)\n',
    ],
    [
      '7.1',
      'Типы:\n\nИД / Описание: Other -- Other/Unknown\nСемейство: Other (Other)\n\nИД / Описание: Debian_64 -- Debian (64-bit)\n',
    ],
  ])('reads the systems that %s lists', (_, text) => {
    expect(Object.fromEntries(parseOsTypes(text))).toEqual({
      Other: 'Other/Unknown',
      Debian_64: 'Debian (64-bit)',
    });
  });

  it("reads 5.2's settings file, and leaves a cut, older or encrypted one to VirtualBox", () => {
    const file = `<VirtualBox version="1.15-windows"><Machine uuid="{${ID}}" name="old"><Hardware><CPU count="4"/></Hardware>
      <StorageControllers><StorageController name="IDE"><AttachedDevice type="DVD" port="1" device="0"><HostDrive src="D:"/>
      </AttachedDevice></StorageController></StorageControllers></Machine></VirtualBox>`;
    const { values, drives } = parseSettingsFile(file, 'C:\\old.vbox');
    expect([values.get('cpus'), values.get('vrde'), drives[0].medium]).toEqual(['4', 'on', 'D:']);
    for (const other of [
      file.slice(0, -20),
      file.replace('1.15', '1.12'),
      file.replaceAll('Machine', 'MachineEncrypted'),
    ]) {
      expect(parseSettingsFile(other, '')).toBeUndefined();
    }
  });
});

it('looks for VBoxManage where each system keeps it, and never in the current folder', () => {
  expect(candidatePaths('win32', { VBOX_MSI_INSTALL_PATH: 'D:\\VBox\\', PATH: '.;' })).toEqual([
    'D:\\VBox\\VBoxManage.exe',
    'C:\\Program Files\\Oracle\\VirtualBox\\VBoxManage.exe',
  ]);
  expect(candidatePaths('darwin', { PATH: ':bin:/own' }).slice(0, 3)).toEqual([
    '/own/VBoxManage',
    '/usr/bin/VBoxManage',
    '/usr/local/bin/VBoxManage',
  ]);
});
