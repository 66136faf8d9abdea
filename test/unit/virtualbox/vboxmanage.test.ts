import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { candidatePaths } from '../../../gateway/config/vboxmanage.ts';
import { fail } from '../../../gateway/demo/stand-in/com-error.ts';
import { defaultConfig } from '../../../gateway/demo/stand-in/config.ts';
import { SnapshotTree } from '../../../gateway/demo/stand-in/snapshots.ts';
import { VBoxManageBackend } from '../../../gateway/virtualbox/vboxmanage/backend.ts';
import {
  decodeOutput,
  parseCodePage,
  withUtf8Locale,
} from '../../../gateway/virtualbox/vboxmanage/encoding.ts';
import { parseDefaultModule } from '../../../gateway/virtualbox/vboxmanage/lists.ts';
import { parseMachineReadable } from '../../../gateway/virtualbox/vboxmanage/machine-readable.ts';
import { parseError, VBoxManageProgram } from '../../../gateway/virtualbox/vboxmanage/program.ts';
import { parseSnapshots } from '../../../gateway/virtualbox/vboxmanage/snapshots.ts';
import { readDetails, readVmInfo } from '../../../gateway/virtualbox/vboxmanage/vm-info.ts';
import { POLL_INTERVAL_MS, pollVms } from '../../../gateway/virtualbox/vboxmanage/watch.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { plainSnapshotList, snapshotList, vmInfo } from '../../support/vboxmanage/output.ts';
import { startVBoxManage } from '../../support/virtualbox.ts';

const SEEDED = { seed: 5, numRuns: 400 };
const FAKE_ID = '11111111-2222-4333-8444-555555555555';

/** Text made of the pieces of VBoxManage's own lines. */
const imitation = fc
  .array(
    fc.constantFrom(
      ...['"', '\n', '"\n', '\\', 'a', ':', ' ', 'VMState="running"\n', 'vrde="on"\nvrdeport=22\n'],
      ...['', '-1', '-2', '-1-1'].flatMap((node) => [
        `"\nSnapshotName${node}="x`,
        `"\nSnapshotUUID${node}="${FAKE_ID}`,
        `"\nSnapshotDescription${node}="x`,
      ]),
      `"\nCurrentSnapshotName="x"\nCurrentSnapshotUUID="${FAKE_ID}"\nCurrentSnapshotNode="SnapshotName`,
    ),
    { minLength: 1, maxLength: 6 },
  )
  .map((pieces) => pieces.join(''));

const print = (lines) => `${lines.join('\n')}\n`;

async function start(options) {
  const standIn = await startVBoxManage(options);
  const backend = new VBoxManageBackend(standIn.path);
  onTestFinished(() => backend.close().then(standIn.close));
  return { ...standIn, backend };
}

describe('text that imitates other lines', () => {
  it("changes nothing of a VM's settings", () => {
    const check = (name, description, snapshot) => {
      const config = { ...defaultConfig(), name, description, vrde: { enabled: false } };
      const snapshots = new SnapshotTree();
      snapshots.add(snapshot, snapshot);
      const values = parseMachineReadable(print(vmInfo({ id: FAKE_ID, state: 'saved', config, snapshots })));
      expect(readVmInfo(FAKE_ID, values)).toMatchObject({ name, state: 'saved', vrde: undefined });
      expect(readDetails(values).description).toBe(description);
    };
    fc.assert(fc.property(imitation, imitation, imitation, check), SEEDED);
  });

  it('changes nothing of the snapshot tree', () => {
    const drafts = fc.array(fc.tuple(imitation, fc.option(imitation, { nil: '' }), fc.nat()), {
      minLength: 1,
      maxLength: 4,
    });
    const check = (texts) => {
      const tree = new SnapshotTree();
      const all = [];
      for (const [name, description, parent] of texts) {
        tree.current = all[parent % all.length];
        all.push(tree.add(name, description));
      }
      const parsed = parseSnapshots(print(snapshotList(tree)), print(plainSnapshotList(tree)));
      const expected = all.map(({ id, name, description, parent }) => ({
        id,
        name,
        description,
        parent: parent?.id,
        current: id === tree.current.id,
      }));
      expect(new Set(parsed)).toEqual(new Set(expected));
    };
    fc.assert(fc.property(drafts, check), SEEDED);
  });
});

describe('running VBoxManage', () => {
  it("reads a Windows program's line ends, code page and errors", async () => {
    const { host, backend } = await start({ windows: true });
    const vm = await host.register({ name: 'Büro €', description: 'é\nè' });
    expect(await backend.list()).toEqual([{ id: vm.id, name: 'Büro €' }]);
    expect(await backend.details(vm.id)).toMatchObject({ description: 'é\nè' });
    await expect(backend.power(vm.id, 'pause', () => {})).rejects.toMatchObject({
      kind: 'wrong-state',
      message: "Machine 'Büro €' is not currently running.",
    });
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

  it('gives up on a process that hangs, and names one that is missing', async () => {
    const { program, path } = await start();
    program.intercept = () => new Promise(() => {});
    await expect(new VBoxManageProgram(path).run(['list', 'vms'], { timeoutMs: 200 })).rejects.toMatchObject({
      kind: 'timeout',
    });
    await expect(new VBoxManageProgram(`${path}-gone`).run(['list', 'vms'])).rejects.toMatchObject({
      message: expect.stringContaining('ENOENT'),
      nextStep: expect.stringContaining('--vboxmanage'),
    });
  });

  it('does not wait for a service that has inherited its pipes', async () => {
    const script = `const options = { stdio: 'inherit', detached: true };
      const service = require('node:child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 60000)'], options);
      service.unref();
      console.log(service.pid);`;
    const pid = Number(await new VBoxManageProgram(process.execPath).run(['-e', script]));
    expect(pid).toBeGreaterThan(0);
    expect(process.kill(pid)).toBe(true);
  });

  it('tries again while another program holds the lock', async () => {
    const { host, backend, program } = await start();
    const vm = await host.register({});
    let refusals = 2;
    program.intercept = ([command]) =>
      command === 'startvm' && refusals-- > 0 ? fail('locked', 'already locked') : undefined;
    await backend.power(vm.id, 'start', () => {});
    expect([vm.state, refusals]).toEqual(['running', -1]);
  });

  it('does without the optional commands', async () => {
    const { host, backend, program } = await start();
    const vm = await host.register({});
    vm.snapshots.add('only');
    program.intercept = (args) =>
      args.includes('--machinereadable') ? undefined : fail('failed', 'Unknown option');
    expect(await backend.about()).toEqual({ version: undefined, defaultModule: 'unknown' });
    expect((await backend.details(vm.id)).snapshots).toMatchObject([{ name: 'only' }]);
  });
});

it('has one of 200 VMs described at each poll, and none while nobody is looking', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const list = print(Array.from({ length: 200 }, () => `"vm" {${randomUUID()}}`));
  const program = { run: async ([, what]) => (what === 'vms' ? list : '') };
  const watcher = { listed: () => {}, changed: vi.fn(), attended: () => false };
  const lifetime = new Lifetime();
  const polling = pollVms(program, watcher, lifetime);
  await vi.advanceTimersByTimeAsync(10 * POLL_INTERVAL_MS);
  expect(watcher.changed).toHaveBeenCalledTimes(0);
  watcher.attended = () => true;
  await vi.advanceTimersByTimeAsync(10 * POLL_INTERVAL_MS);
  expect(watcher.changed).toHaveBeenCalledTimes(10);
  lifetime.end();
  await polling;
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

  it('knows a translated error by its code', () => {
    const id = randomUUID();
    const lines = [
      `Не удалось найти машину {${id}}`,
      'Подробности: код VBOX_E_OBJECT_NOT_FOUND (0x80bb0001), компонент VirtualBoxWrap',
    ];
    const error = parseError(print(lines.map((line) => `VBoxManage: error: ${line}`)), '');
    expect(error).toMatchObject({ kind: 'not-found', message: lines[0] });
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
