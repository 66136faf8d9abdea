import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { ComError } from '../../../gateway/demo/stand-in/com-error.ts';
import { openBackend } from '../../../gateway/virtualbox/hosts.ts';
import { listIsos } from '../../../gateway/virtualbox/isos.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { decodePng } from '../../support/pictures.ts';
import { collect } from '../../support/server.ts';
import { sharedIsMissing } from '../../support/shared.ts';
import { holdProgress, startVBoxManage, startWebService } from '../../support/virtualbox.ts';
import { schemaErrors } from './wsdl.ts';

const ignore = () => {};
const AWKWARD = '-x "Büro" \\ <a>&amp; $(id) `id`';

describe.each([
  ['VBoxManage', startVBoxManage],
  ['vboxwebsrv', startWebService],
])('the back end for %s', (name, start) => {
  let standIn;
  let host;
  let backend;
  beforeAll(async () => {
    standIn = await start();
    host = standIn.host;
    backend = openBackend(standIn);
  });
  afterAll(async () => {
    await backend.close();
    await standIn.close();
  });

  it('tells the version and the default module', async () => {
    expect(await backend.about()).toEqual({ version: '7.2.6', defaultModule: 'vrdp' });
  });

  it('lists and describes VMs, a broken one among them', async () => {
    const broken = await host.register({ state: 'inaccessible' });
    const vm = await host.register({
      name: AWKWARD,
      state: 'running',
      groups: ['/A/B', '/C'],
      monitorCount: 2,
    });
    expect(await backend.list()).toEqual([
      { id: broken.id, name: '<inaccessible>' },
      { id: vm.id, name: AWKWARD },
    ]);
    expect(await backend.describe(broken.id)).toMatchObject({ state: 'inaccessible' });
    expect(await backend.describe(vm.id)).toMatchObject({
      name: AWKWARD,
      state: 'running',
      groups: ['/A/B', '/C'],
      osType: 'Ubuntu (64-bit)',
      monitors: 2,
      vrde: {
        port: vm.server.port,
        ports: '5000,5010-5012',
        address: '127.0.0.1',
        authentication: 'null',
        module: 'vrdp',
      },
    });
  });

  it('takes only UUIDs, and says when there is no such VM', async () => {
    await expect(backend.describe('--help')).rejects.toMatchObject({
      kind: 'not-found',
      message: 'That is not a UUID.',
    });
    const id = randomUUID();
    await expect(backend.describe(id)).rejects.toMatchObject({
      kind: 'not-found',
      message: `Could not find a registered machine with UUID {${id}}`,
    });
  });

  it('takes a VM through every power action', async () => {
    const vm = await host.register({});
    const steps = {
      start: 'running',
      pause: 'paused',
      resume: 'running',
      reset: 'running',
      poweroff: 'poweroff',
    };
    for (const [action, state] of Object.entries(steps)) {
      await backend.power(vm.id, action, ignore);
      expect([action, vm.state]).toEqual([action, state]);
    }
    expect(vm.resets).toBe(1);
    await vm.enter('running');
    await backend.power(vm.id, 'shutdown', ignore);
    await expect.poll(() => vm.state).toBe('poweroff');
  });

  it('reports progress, and makes other calls for that VM wait', async () => {
    const [vm, other] = [await host.register({ state: 'running' }), await host.register({})];
    const release = holdProgress(host);
    const percents = [];
    const saved = backend.power(vm.id, 'save', (percent) => percents.push(percent));
    const described = backend.describe(vm.id);
    await expect.poll(() => percents).toContain(40);
    expect(await backend.describe(other.id)).toMatchObject({ state: 'poweroff' });
    release();
    await saved;
    expect(await described).toMatchObject({ state: 'saved', vrde: { port: -1 } });
  });

  it("fails in VirtualBox's words, with a next step", async () => {
    const vm = await host.register({});
    await expect(backend.power(vm.id, 'pause', ignore)).rejects.toMatchObject({ kind: 'wrong-state' });
    const message = 'VT-x is disabled in the BIOS for all CPU modes (VERR_VMX_MSR_ALL_VMX_DISABLED)';
    vm.startError = new ComError('failed', message);
    await expect(backend.power(vm.id, 'start', ignore)).rejects.toMatchObject({
      message,
      nextStep: expect.stringContaining('Enable hardware virtualisation'),
    });
  });

  it('takes, restores and deletes snapshots', async () => {
    const vm = await host.register({});
    const root = vm.snapshots.add('root');
    const description = `one "line"\nSnapshotName-1-1="fake"\nSnapshotUUID-1-1="${randomUUID()}`;
    await backend.takeSnapshot(vm.id, { name: AWKWARD, description }, ignore);
    const first = vm.snapshots.current;
    await backend.restoreSnapshot(vm.id, root.id, ignore);
    await backend.takeSnapshot(vm.id, { name: 'second' }, ignore);
    expect((await backend.details(vm.id)).snapshots).toEqual([
      { id: root.id, name: 'root', description: '', current: false },
      { id: first.id, parent: root.id, name: AWKWARD, description, current: false },
      { id: vm.snapshots.current.id, parent: root.id, name: 'second', description: '', current: true },
    ]);
    await expect(backend.deleteSnapshot(vm.id, root.id, ignore)).rejects.toThrow('it has 2 child snapshots');
    await backend.deleteSnapshot(vm.id, first.id, ignore);
    expect(vm.snapshots.childrenOf(root)).toHaveLength(1);
  });

  it('finds ISO images below a folder, but not through links', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'isos-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const allowed = join(folder, 'allowed');
    mkdirSync(join(allowed, 'linux'), { recursive: true });
    for (const file of ['secret.iso', 'allowed/notes.txt', 'allowed/linux/Débian & co.ISO'])
      writeFileSync(join(folder, file), 'abc');
    symlinkSync(join(folder, 'secret.iso'), join(allowed, 'link.iso'));
    symlinkSync(folder, join(allowed, 'up'));
    const { images, problems } = await listIsos(backend, [allowed, join(folder, 'gone')]);
    expect(images).toEqual([
      { name: 'linux/Débian & co.ISO', path: join(allowed, 'linux/Débian & co.ISO'), bytes: 3 },
    ]);
    expect(problems).toMatchObject([{ message: expect.stringContaining('gone') }]);
  });

  it('inserts and ejects a disc, by force if need be', async () => {
    const drives = [{ controller: 'SATA "main"-1', port: 2, device: 0, medium: '' }];
    const vm = await host.register({ drives });
    const [drive] = (await backend.details(vm.id)).drives;
    await backend.mount(vm.id, drive, '/isos/a b.iso', false);
    expect((await backend.details(vm.id)).drives).toEqual([
      { ...drives[0], id: 'SATA "main"-1-2-0', medium: 'a b.iso' },
    ]);
    vm.guestLocksDrive = true;
    await expect(backend.mount(vm.id, drive, null, false)).rejects.toThrow('VERR_PDM_MEDIA_LOCKED');
    await backend.mount(vm.id, drive, null, true);
    expect(vm.config.drives[0].medium).toBe('');
  });

  it('takes a small screenshot, and hints a mode', async () => {
    const vm = await host.register({ state: 'running' });
    const picture = decodePng(Buffer.from(await backend.screenshot(vm.id, { width: 160, height: 160 })));
    expect(picture).toMatchObject({ width: 160, height: 120 });
    expect(new Set(picture.pixels).size).toBeGreaterThan(10);
    const hints = collect(vm.server, 'modeHint');
    await backend.hintMode(vm.id, 2, { width: 900, height: 700 });
    expect(hints).toEqual([{ width: 900, height: 700, monitor: 2 }]);
  });

  it.each(['poweroff', 'running'])('enables VRDE on a VM in the state %s', async (state) => {
    const vm = await host.register({ state, vrde: { enabled: false, address: '' } });
    await backend.configureVrde(vm.id, { enable: true, address: '127.0.0.1', ports: '7000-7009' });
    expect(vm.config.vrde).toMatchObject({ enabled: true, address: '127.0.0.1', ports: '7000-7009' });
  });

  it("tells a VM's module, and changes it", async () => {
    const vm = await host.register({ vrde: { pack: 'VNC' } });
    const module = async () => (await backend.describe(vm.id)).vrde.module;
    expect(await module()).toBe('vnc');
    vm.config.vrde.pack = 'Oracle VirtualBox Extension Pack';
    expect(await module()).toBe('none');
    await backend.configureVrde(vm.id, { pack: 'default' });
    expect(await module()).toBe('vrdp');
  });

  it('sets up a serial port and a USB filter', async () => {
    const vm = await host.register({ description: 'two\nlines', memorySize: 512, CPUCount: 3 });
    await backend.configureSerialPort(vm.id, { number: 2, mode: 'tcpserver', path: '2023' });
    expect(vm.config.serialPorts[1]).toMatchObject({
      IOAddress: 0x2f8,
      IRQ: 3,
      hostMode: 'TCP',
      path: '2023',
    });
    await vm.enter('running');
    const port = { number: 2, mode: 'server', path: '\\\\.\\pipe\\new' };
    await backend.configureSerialPort(vm.id, port);
    await backend.addRemoteUsbFilter(vm.id);
    expect(await backend.details(vm.id)).toMatchObject({
      description: 'two\nlines',
      memoryMb: 512,
      cpus: 3,
      serialPorts: [port],
      usb: { controllers: ['ohci'], remoteFilter: true },
    });
  });

  it('teleports, and the target boots normally afterwards', async () => {
    const [source, target] = [await host.register({ state: 'running' }), await host.register({})];
    const door = { host: '127.0.0.1', port: 6100, password: 'used once' };
    const received = backend.receiveTeleport(target.id, door);
    await expect.poll(() => target.state).toBe('teleportingin');
    await backend.teleport(source.id, door, ignore);
    await received;
    expect([source.state, target.state]).toEqual(['teleported', 'running']);
    await target.powerDown();
    await backend.power(target.id, 'start', ignore);
    expect(target.state).toBe('running');

    // A teleporter that someone else has switched on is theirs.
    await target.powerDown();
    target.config.teleporterEnabled = true;
    const started = backend.power(target.id, 'start', ignore).catch(ignore);
    await expect.poll(() => target.state).toBe('teleportingin');
    await target.powerDown();
    await started;
  });

  it('notices changes that others make', async () => {
    const vm = await host.register({});
    const lifetime = new Lifetime();
    onTestFinished(() => lifetime.end());
    let listed = [];
    const changed = [];
    const watcher = {
      listed: (entries) => (listed = entries.map(({ id }) => id)),
      attended: () => false,
      changed: (id) => changed.push(id),
    };
    backend.watch(watcher, lifetime).catch(ignore);
    await expect.poll(() => listed).toContain(vm.id);
    const added = await host.register({});
    await vm.enter('running');
    await expect.poll(() => listed).toContain(added.id);
    await expect.poll(() => changed).toContain(vm.id);
  });

  if (name === 'VBoxManage') {
    it('has put no password among its arguments', () => {
      const words = standIn.program.calls.flat();
      expect(words).toContain('teleport');
      expect(words.join(' ')).not.toContain('used once');
    });
  } else {
    it.skipIf(sharedIsMissing)('has sent only requests that the WSDL allows', async () => {
      expect(new Set(standIn.requests.map(({ operation }) => operation)).size).toBeGreaterThan(90);
      expect(await schemaErrors(standIn.requests.map(({ xml }) => xml))).toEqual([]);
    });
  }
});
