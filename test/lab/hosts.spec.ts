import { mkdirSync, renameSync, rmSync, statSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../support/ports.ts';
import { expect, makeIso, stateOf, test } from './support/back-ends.ts';
import { startGuest } from './support/guest.ts';
import { vrdpOn } from './support/host.ts';

const DONE = { status: 'done' };
const OTHER_UUID = '11111111-2222-4333-8444-555555555555';
/** Lines of each of VBoxManage's formats, and of the settings file. */
const IMITATION = `Büro "1" <&>\\\nVMState="running"\nState: running\nUUID: ${OTHER_UUID}\n"\nSnapshotName-1="x"\nSnapshotUUID-1="${OTHER_UUID}"`;
const DRIVE = 'drives/IDE-0-0';

for (const via of ['VBoxManage', 'vboxwebsrv']) {
  test.describe(via, () => {
    test.use({ via });

    test('lists VMs, and follows what is done from a shell', async ({ host, openApi }) => {
      const port = await freePort();
      const settings = [
        '--description',
        IMITATION,
        '--groups',
        '/Lab/Web',
        '--os-type',
        'Debian_64',
        ...vrdpOn(port),
      ];
      const vm = await host.newVm('first', { settings });
      const removed = await host.newVm('removed');
      const { get, shows } = await openApi();

      await shows(vm, { name: 'first', state: 'poweroff', groups: ['/Lab/Web'], osType: 'Debian (64-bit)' });
      await shows(`${vm}/details`, { description: IMITATION, memoryMb: 32, cpus: 1, snapshots: [] });
      expect((await get('machines')).map(({ id }) => id).sort()).toEqual([vm, removed].sort());
      expect(await get('hosts')).toMatchObject([
        { status: 'online', version: (await host.manage('--version')).match(/[\d.]+/)[0] },
      ]);

      const { revision } = await get(`machines/${vm}`);
      await host.manage(
        'modifyvm',
        vm,
        '--name',
        'Büro "2"',
        '--memory',
        48,
        '--monitor-count',
        2,
        '--usb-ohci',
        'on',
      );
      await host.manage('unregistervm', removed);
      const added = await host.newVm('added');
      await shows(vm, { name: 'Büro "2"', monitors: 2 });
      await shows(`${vm}/details`, { memoryMb: 48, usb: { controllers: ['ohci'], remoteFilter: false } });
      await shows(added, { name: 'added' });
      await expect.poll(async () => (await get('machines')).map(({ id }) => id)).not.toContain(removed);
      expect((await get(`machines/${vm}`)).revision).toBeGreaterThan(revision);

      await host.manage('startvm', vm, '--type', 'headless');
      await shows(vm, { state: 'running', console: { available: true } });
      await host.manage('controlvm', vm, 'pause');
      await shows(vm, { state: 'paused' });
      await host.manage('controlvm', vm, 'savestate');
      await shows(vm, { state: 'saved' });
      await host.manage('startvm', vm, '--type', 'headless');
      await shows(vm, { state: 'running' });
      process.kill(
        Number(/Process ID: (\d+)/.exec(await host.manage('showvminfo', vm, '--log', 0))[1]),
        'SIGKILL',
      );
      await expect.poll(() => stateOf(host, vm)).toMatch(/^aborted/);
      await shows(vm, { state: await stateOf(host, vm) });
    });

    test('takes a VM through the power actions, and explains the failures', async ({ host, openApi }) => {
      const vm = await host.newVm('vm');
      const { act, shows, get, isos } = await openApi();
      const power = (action) => act(vm, 'power', { action });
      await shows(vm, { state: 'poweroff' });

      expect(await power('pause')).toMatchObject({ code: 'wrong-state', params: { state: 'poweroff' } });
      for (const [action, state] of [
        ['start', 'running'],
        ['pause', 'paused'],
        ['resume', 'running'],
        ['reset', 'running'],
        ['save', 'saved'],
        ['start', 'running'],
        ['poweroff', 'poweroff'],
        ['start', 'running'],
      ]) {
        expect(await power(action), action).toMatchObject(DONE);
        expect([(await get(`machines/${vm}`)).state, await stateOf(host, vm)], action).toEqual([
          state,
          state,
        ]);
        if (action === 'reset')
          expect(await host.manage('showvminfo', vm, '--log', 0)).toContain('RESETTING');
      }
      expect(await power('start')).toMatchObject({ message: 'vm is already running.' });

      // A saved state that needs a disc which has gone, and then one that is cut short.
      const iso = await makeIso(host, isos, 'a.iso');
      expect(await act(vm, DRIVE, { iso }, 'PUT')).toMatchObject(DONE);
      expect(await power('save')).toMatchObject(DONE);
      renameSync(iso, `${iso}.away`);
      expect(await power('start')).toMatchObject({
        code: 'saved-state',
        params: { cause: 'file-missing', path: iso },
      });
      expect(await act(vm, DRIVE, { iso: null }, 'PUT')).toMatchObject({ params: { cause: 'saved' } });
      renameSync(`${iso}.away`, iso);
      const savedState = (await host.info(vm)).VMStateFile;
      truncateSync(savedState, statSync(savedState).size - 1000);
      expect(await power('start')).toMatchObject({
        code: 'saved-state',
        message: expect.stringContaining(savedState),
      });
      expect(await power('discard')).toMatchObject(DONE);
      expect(await stateOf(host, vm)).toBe('poweroff');

      const disk = join(host.home, 'disk.vdi');
      await host.manage('createmedium', '--filename', disk, '--size', 4);
      await host.manage(
        'storageattach',
        vm,
        '--storagectl',
        'IDE',
        '--port',
        1,
        '--device',
        0,
        '--type',
        'hdd',
        '--medium',
        disk,
      );
      expect([await power('start'), await power('poweroff')]).toMatchObject([DONE, DONE]);
      rmSync(disk);
      const { message, nextStep } = await power('start');
      expect(nextStep).toMatch(/back, or detach it/);
      if (via === 'VBoxManage') expect(message).toContain(disk);
    });

    test('takes, restores and deletes snapshots', async ({ host, openApi }) => {
      const vm = await host.newVm('vm');
      const { act, shows, call, get } = await openApi();
      const take = async (name, description) =>
        (await act(vm, 'snapshots', { name, description })).result.snapshot;
      await shows(vm, { state: 'poweroff' });

      const base = await take('--base "1"', IMITATION);
      const left = await take('left');
      expect(await act(vm, `snapshots/${base}/restore`)).toMatchObject(DONE);
      await act(vm, 'power', { action: 'start' });
      const live = await take('live');
      expect((await host.info(vm)).CurrentSnapshotUUID).toBe(live);
      const tree = [
        { id: base, name: '--base "1"', description: IMITATION, current: false },
        { id: left, parent: base, name: 'left', description: '', current: false },
        { id: live, parent: base, name: 'live', description: '', current: true },
      ].map((each) => ({ ...each, live: each.id === live, takenAt: expect.any(String) }));
      expect((await get(`machines/${vm}/details`)).snapshots).toEqual(tree);

      expect(await act(vm, `snapshots/${left}/restore`)).toMatchObject({ params: { cause: 'not-stopped' } });
      expect(await act(vm, `snapshots/${OTHER_UUID}/restore?poweroff=true`)).toMatchObject({
        code: 'not-found',
      });
      expect(await stateOf(host, vm)).toBe('running');
      // Nobody waits for this one.
      const { body: task } = await call(`machines/${vm}/snapshots/${live}/restore?poweroff=true`, {
        method: 'POST',
      });
      await shows(vm, { state: 'saved', task: { id: task.id, ...DONE } });
      expect(await stateOf(host, vm)).toBe('saved');
      expect((await get(`machines/${vm}/details`)).snapshots).toEqual(tree);

      expect(await act(vm, `snapshots/${base}`, undefined, 'DELETE')).toMatchObject({
        params: { cause: 'snapshots' },
      });
      expect(await act(vm, `snapshots/${left}`, undefined, 'DELETE')).toMatchObject(DONE);
      expect(await host.manage('snapshot', vm, 'list')).not.toContain(left);
    });

    test('changes discs, only to images in the allowed folders, and adds one USB filter', async ({
      host,
      openApi,
    }) => {
      const vm = await host.newVm('vm', { settings: ['--usb-xhci', 'on'] });
      const { act, shows, get, isos } = await openApi();
      await shows(vm, { state: 'poweroff' });
      mkdirSync(join(isos, 'old'));
      const iso = await makeIso(host, isos, 'old/é 1.iso');
      const outside = await makeIso(host, host.home, 'outside.iso');
      symlinkSync(outside, join(isos, 'link.iso'));
      writeFileSync(join(isos, 'cut.iso'), 'no image');

      const library = await get(`machines/${vm}/isos`);
      expect(library.images.map(({ name }) => name)).toEqual(['cut.iso', 'old/é 1.iso']);
      expect(library.setting).toBe(via === 'VBoxManage' ? '--iso-dir' : 'isoFolders');
      expect(await act(vm, DRIVE, { iso: outside }, 'PUT')).toMatchObject({ code: 'not-allowed' });
      expect(await act(vm, DRIVE, { iso: join(isos, 'cut.iso') }, 'PUT')).toMatchObject({
        params: { cause: 'image' },
      });
      expect(await act(vm, DRIVE, { iso }, 'PUT')).toMatchObject(DONE);
      expect((await host.info(vm))['IDE-0-0']).toBe(iso);
      expect((await get(`machines/${vm}/details`)).drives).toMatchObject([
        { id: 'IDE-0-0', medium: 'é 1.iso' },
      ]);
      expect(await act(vm, DRIVE, { iso: null }, 'PUT')).toMatchObject(DONE);
      expect((await host.info(vm))['IDE-0-0']).toBe('emptydrive');

      expect([await act(vm, 'usb-filter'), await act(vm, 'usb-filter')]).toMatchObject([DONE, DONE]);
      const info = await host.info(vm);
      expect([info.USBFilterRemote1, info.USBFilterActive1, info.USBFilterActive2]).toEqual([
        'yes',
        'on',
        undefined,
      ]);
      expect((await get(`machines/${vm}/details`)).usb).toEqual({
        controllers: ['xhci'],
        remoteFilter: true,
      });
    });

    test('teleports, and leaves the target stopped after a failure or a cancellation', async ({
      host,
      openApi,
    }) => {
      const source = await host.newVm('source');
      const target = await host.newVm('target', { settings: ['--memory', 48] });
      const { act, call, shows } = await openApi();
      const teleport = { target, port: await freePort() };
      const states = async () => [await stateOf(host, source), await stateOf(host, target)];
      await shows(target, { state: 'poweroff' });
      await act(source, 'power', { action: 'start' });

      expect(await act(source, 'teleport', teleport)).toMatchObject({ code: 'virtualbox-failed' });
      expect(await states()).toEqual(['running', 'poweroff']);

      await host.manage('modifyvm', target, '--memory', 32);
      const { body: task } = await call(`machines/${source}/teleport`, { json: teleport });
      await call(`tasks/${task.id}/cancel`, { method: 'POST' });
      await shows(source, { task: { error: { code: 'task-cancelled' } } });
      expect(await states()).toEqual(['running', expect.stringMatching(/^(poweroff|aborted)$/)]);

      expect(await act(source, 'teleport', teleport)).toMatchObject(DONE);
      expect(await states()).toEqual(['teleported', 'running']);
      expect((await host.info(target)).teleporteraddress).toBe('127.0.0.1');
      await shows(source, { state: 'teleported' });
      // It would wait for another teleport if its teleporter were left on.
      expect(await act(target, 'power', { action: 'poweroff' })).toMatchObject(DONE);
      expect(await act(target, 'power', { action: 'start' })).toMatchObject(DONE);
      expect(await stateOf(host, target)).toBe('running');
    });

    test('shuts a guest down, forces its drive open, and powers it off in the middle of a task', async ({
      host,
      openApi,
    }) => {
      const guest = await startGuest(host, 'console');
      const { act, call, shows, get } = await openApi();
      await shows(guest.id, { state: 'running' });

      const { result } = await act(guest.id, 'snapshots', { name: 'up' });
      // A saved state forgets that the drive was locked. Opening it locks it again.
      await guest.run('head -c 1 /dev/sr0 > /dev/null');
      expect(await act(guest.id, DRIVE, { iso: null }, 'PUT')).toMatchObject({
        params: { cause: 'drive-locked' },
      });
      expect(await act(guest.id, DRIVE, { iso: null, force: true }, 'PUT')).toMatchObject(DONE);
      expect((await host.info(guest.id))['IDE-0-0']).toBe('emptydrive');

      const { body: task } = await call(`machines/${guest.id}/snapshots`, { json: { name: 'in the way' } });
      expect(await act(guest.id, 'power', { action: 'poweroff' })).toMatchObject(DONE);
      expect(await stateOf(host, guest.id)).toBe('poweroff');
      await expect.poll(async () => (await get(`tasks/${task.id}`)).status).not.toBe('running');
      const taken = (await host.manage('snapshot', guest.id, 'list')).includes('in the way');
      expect((await get(`tasks/${task.id}`)).status).toBe(taken ? 'done' : 'failed');

      await act(guest.id, `snapshots/${result.snapshot}/restore`);
      expect(await act(guest.id, 'power', { action: 'start' })).toMatchObject(DONE);
      expect(await act(guest.id, 'power', { action: 'shutdown' })).toMatchObject(DONE);
      await shows(guest.id, { state: 'poweroff' });
      expect(await stateOf(host, guest.id)).toBe('poweroff');
    });
  });
}
