import { expect, it, onTestFinished, vi } from 'vitest';
import { fail } from '../../../gateway/demo/stand-in/com-error.ts';
import { VirtualBoxError } from '../../../gateway/virtualbox/error.ts';
import { VBoxManageBackend } from '../../../gateway/virtualbox/vboxmanage/backend.ts';
import { parseError } from '../../../gateway/virtualbox/vboxmanage/program.ts';
import { Vm } from '../../../gateway/virtualbox/vm.ts';
import { WebServiceBackend } from '../../../gateway/virtualbox/webservice/backend.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { startVBoxManage, startWebService } from '../../support/virtualbox.ts';

const LOCK = 'LockMachine(a->session, LockType_Shared)';
/** Stands for a sentence in the host's language. */
const TRANSLATED = 'Ошибка';

const stderr = (message, code, call) =>
  [
    message,
    `Details: code ${code}, component X`,
    `Context: "${call}" at line 1 of file VBoxManageSnapshot.cpp`,
  ]
    .map((line) => `VBoxManage: error: ${line}\n`)
    .join('');

it.each([
  ['an inaccessible VM', TRANSLATED, 'E_ACCESSDENIED (0x80070005)', LOCK, 'inaccessible'],
  [
    'a VM that stops while it is read',
    TRANSLATED,
    'E_ACCESSDENIED (0x80070005)',
    'COMGETTER(A)(b)',
    'locked',
  ],
  [
    'a VM whose process is starting',
    `${TRANSLATED} (PID=0x00000001)`,
    'E_ACCESSDENIED (0x80070005)',
    LOCK,
    'locked',
  ],
  ['a session that has just ended', TRANSLATED, 'VBOX_E_VM_ERROR (0x80bb0003)', LOCK, 'locked'],
  ['a session that ends meanwhile', TRANSLATED, 'VBOX_E_INVALID_SESSION_STATE (0x80bb000b)', LOCK, 'locked'],
  ['a VM that cannot pause', TRANSLATED, 'VBOX_E_VM_ERROR (0x80bb0003)', 'Pause()', 'failed'],
  ["another program's lock", TRANSLATED, 'VBOX_E_INVALID_OBJECT_STATE (0x80bb0007)', LOCK, 'locked'],
  [
    'a snapshot with two children',
    TRANSLATED,
    'VBOX_E_INVALID_OBJECT_STATE (0x80bb0007)',
    'DeleteSnapshot(a, b)',
    'wrong-state',
  ],
])('tells the error of %s from others with its code', (_, message, code, call, kind) => {
  expect(parseError(stderr(message, code, call), '')).toMatchObject({ kind, message });
});

async function start(startStandIn, Backend) {
  const standIn = await startStandIn();
  const backend = new Backend(standIn.via);
  onTestFinished(() => backend.close().then(standIn.close));
  return { ...standIn, backend, vm: await standIn.host.register({}) };
}

it('reads a VM again that was not ready, and does not call it inaccessible', async () => {
  const { backend, program, vm } = await start(startVBoxManage, VBoxManageBackend);
  program.intercept = () =>
    program.calls.length === 1 ? fail('inaccessible', 'The object is not ready') : undefined;
  expect(await backend.describe(vm.id)).toMatchObject({ state: 'poweroff' });
});

it('does not blame a lock for a snapshot that the web service cannot take or delete', async () => {
  const { backend, vm } = await start(startWebService, WebServiceBackend);
  const advice = { nextStep: expect.stringContaining('other snapshots') };
  // The first fails the call itself, and the second its progress object.
  vm.deleteSnapshot = () => fail('locked', 'It has two children.');
  vm.takeSnapshot = async () => fail('locked', 'The tree is too deep.');
  await expect(backend.deleteSnapshot(vm.id, vm.snapshots.add('a').id, () => {})).rejects.toMatchObject(
    advice,
  );
  await expect(backend.takeSnapshot(vm.id, { name: 'b' }, () => {})).rejects.toMatchObject(advice);
});

it.each([
  ['locked', 2],
  ['failed', 1],
])('after a description that was %s, has asked %i times in 3 s', async (kind, times) => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const describe = vi.fn().mockRejectedValue(new VirtualBoxError(kind, 'No.'));
  const host = { backend: { describe }, changed: () => {}, refreshInTurn: (vm) => vm.refresh() };
  const lifetime = new Lifetime();
  await new Vm('id', { id: 'id', name: 'VM' }, host, lifetime).refresh();
  await vi.advanceTimersByTimeAsync(3000);
  lifetime.end();
  expect(describe).toHaveBeenCalledTimes(times);
});

it("has a running VM's serial port saved, by a command that changes nothing else", async () => {
  const { backend, program, vm } = await start(startVBoxManage, VBoxManageBackend);
  const port = { number: 1, mode: 'server', path: '/run/com1' };
  vm.config.vrde.enabled = false;
  await backend.configureSerialPort(vm.id, port);
  await backend.power(vm.id, 'start', () => {});
  await backend.configureSerialPort(vm.id, port);
  expect(program.calls.slice(-2).map((args) => args.slice(2).join(' '))).toEqual([
    'changeuartmode1 server /run/com1',
    'vrde off',
  ]);
});
