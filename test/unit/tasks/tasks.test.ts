import { spawnSync } from 'node:child_process';
import { hostname } from 'node:os';
import { expect, it, onTestFinished, vi } from 'vitest';
import { ALLOW_SEVERAL_CLIENTS } from '../../../gateway/virtualbox/display/cures.ts';
import { sshAway } from '../../../protocol/failures/ssh.ts';
import { accessDenied, betweenSessions } from '../../../protocol/failures/virtualbox.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, person } from '../../support/people.ts';
import { scratchFolder } from '../../support/processes.ts';

async function start(config) {
  const gateway = await runGateway({ demo: true, ...config });
  onTestFinished(() => gateway.close());
  await gateway.parts.machines.loaded();
  const vm = gateway.parts.machines.list().find(({ info }) => info?.state === 'running');
  const call = async (path, json, as = gateway) => {
    const response = await as.fetch(`/api/${path}`, { json });
    return { ...(await response.json()), http: response.status };
  };
  return {
    gateway,
    vm,
    call,
    backend: vm.host.backend,
    act: (path, json) => call(`machines/${vm.id}/${path}`, json),
  };
}

/** Makes a snapshot stay at 40% until it is cancelled. */
const holdSnapshots = ({ snapshots }) =>
  vi.spyOn(snapshots, 'take').mockImplementation((_id, _request, { signal, progress }) => {
    progress(40);
    return new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  });

it('shows progress, keeps other tasks out, and can be cancelled by those who could have begun it', async () => {
  const { gateway, vm, call, act, backend } = await start();
  holdSnapshots(backend);
  const { id } = await act('snapshots', { name: 'held' });
  await expect
    .poll(() => call(`tasks/${id}`))
    .toMatchObject({ percent: 40, machine: vm.id, parameters: { name: 'held' } });
  expect(await act('power', { action: 'pause' })).toMatchObject({ http: 409, code: 'busy' });

  const operator = await person(gateway, 'operator', { '*': ['view', 'power'] });
  expect(await (await operator.fetch('/api/tasks')).json()).toEqual([]);
  expect(await call(`tasks/${id}/cancel`, {}, operator)).toMatchObject({ http: 404 });
  expect(await call(`tasks/${id}/cancel`, {})).toMatchObject({ http: 202 });
  await expect
    .poll(() => call(`tasks/${id}`))
    .toMatchObject({ status: 'failed', error: { code: 'task-cancelled' } });
  expect(await act('power?wait=true', { action: 'pause' })).toMatchObject({ status: 'done' });
});

it('powers off in the middle of another task, and audits both with their parameters and outcomes', async () => {
  const { gateway, vm, act, backend } = await start();
  holdSnapshots(backend);
  await act('snapshots', { name: 'held' });
  expect(await act('power?wait=true', { action: 'poweroff' })).toMatchObject({ http: 200, status: 'done' });
  expect(vm.info.state).toBe('poweroff');
  const entries = async () =>
    (await auditLog(gateway)).map(({ action, details }) => ({ action, ...details }));
  await expect.poll(entries).toContainEqual({ action: 'task.done', task: 'power.poweroff' });
  await expect
    .poll(entries)
    .toContainEqual(expect.objectContaining({ action: 'task.failed', name: 'held', code: 'task-cancelled' }));
});

it('leaves a VM off that is powered off while a cure has it saved', async () => {
  const { vm, call, act, backend } = await start();
  vi.spyOn(vm.screen, 'findCure').mockReturnValue(ALLOW_SEVERAL_CLIENTS);
  let carryOn;
  vi.spyOn(backend.display, 'configure').mockReturnValue(new Promise((resolve) => (carryOn = resolve)));
  const cure = await act('cures/allow-several-clients', {});
  await expect.poll(() => vm.info.state).toBe('saved');
  const poweroff = await act('power', { action: 'poweroff' });
  carryOn();
  await expect.poll(async () => (await call(`tasks/${cure.id}`)).status).not.toBe('running');
  await expect.poll(() => call(`tasks/${poweroff.id}`)).toMatchObject({ status: 'done' });
  expect(vm.info.state).toBe('poweroff');
});

it('restores once the process of the VM that it has powered off is gone', async () => {
  const { vm, act, backend } = await start();
  const [{ id }] = (await vm.details()).snapshots;
  vi.spyOn(backend.snapshots, 'restore').mockRejectedValueOnce(betweenSessions.error({ reason: '' }));
  expect(await act(`snapshots/${id}/restore?poweroff=true&wait=true`, {})).toMatchObject({ status: 'done' });
  expect((await vm.details()).snapshots[0].current).toBe(true);
});

it("believes the VM's state rather than a failure", async () => {
  const { act, backend } = await start();
  const { apply } = backend.power;
  vi.spyOn(backend.power, 'apply').mockImplementation(async (id, action) => {
    if (action === 'save') await apply(id, action);
    throw accessDenied.error({ reason: 'E_ACCESSDENIED' });
  });
  expect(await act('power?wait=true', { action: 'pause' })).toMatchObject({ code: 'access-denied' });
  expect(await act('power?wait=true', { action: 'save' })).toMatchObject({ status: 'done' });
});

it('needs `power` as well as `restore` to power off and restore', async () => {
  const { gateway, vm, call } = await start();
  const [{ id }] = (await vm.details()).snapshots;
  const path = `machines/${vm.id}/snapshots/${id}/restore?poweroff=true&wait=true`;
  expect(await call(path, {}, await person(gateway, 'one', { '*': ['view', 'restore'] }))).toMatchObject({
    http: 403,
  });
  expect(
    await call(path, {}, await person(gateway, 'two', { '*': ['view', 'restore', 'power'] })),
  ).toMatchObject({ status: 'done' });
});

it('lets `administer` stop and start a VM by a restore only with `power`, through any token', async () => {
  const { gateway, vm, call, backend } = await start();
  const [{ id }] = (await vm.details()).snapshots;
  vi.spyOn(backend.power, 'apply').mockRejectedValue(accessDenied.error({ reason: 'It was tried.' }));
  const path = `machines/${vm.id}/snapshots/${id}/restore?poweroff=true&start=true&wait=true`;
  const account = await person(gateway, 'one');
  for (const [index, [grants, permissions, allowed]] of [
    [{ '*': ['administer'] }, ['administrator'], false],
    [{ '*': ['administer'] }, ['restore'], false],
    [{ '*': ['administrator'] }, ['administer'], false],
    [{ '*': ['administrator'] }, ['restore'], true],
    [{ '*': ['restore'] }, ['administrator'], true],
    [{ '*': ['administer'], [vm.id]: ['restore'] }, ['administrator'], true],
    [{ '*': ['administer'], [vm.id]: ['power'] }, ['administrator'], true],
  ].entries()) {
    await account.change({ grants });
    const { secret } = await call(`users/${account.id}/tokens`, { name: `${index}`, permissions });
    const { message } = await call(path, {}, gateway.as({ authorization: `Bearer ${secret}` }));
    expect(message, `case ${index}`).toMatch(allowed ? 'It was tried.' : 'power');
  }
});

it('starts after a restore unless `power` is denied, and says which half has failed', async () => {
  const reset = async ({ vm, act }) =>
    act(`snapshots/${(await vm.details()).snapshots[0].id}/restore?poweroff=true&start=true&wait=true`, {});
  expect(await reset(await start({ policy: { deny: ['power'] } }))).toMatchObject({ http: 403 });

  const rig = await start();
  const { apply } = rig.backend.power;
  vi.spyOn(rig.backend.snapshots, 'restore').mockResolvedValue();
  vi.spyOn(rig.backend.power, 'apply').mockImplementation((id, action) =>
    action === 'start' ? Promise.reject(accessDenied.error({ reason: 'No.' })) : apply(id, action),
  );
  expect(await reset(rig)).toMatchObject({
    message: 'The snapshot was restored, but the VM did not start. No.',
  });
});

it('keeps no VM to bring back that was neither seen to run nor stopped', async () => {
  const { vm, call, backend } = await start();
  const lost = sshAway.error({ host: 'server', reason: 'cut', command: 'ssh server' });
  vi.spyOn(backend.inventory, 'describe').mockRejectedValue(lost);
  vi.spyOn(backend.power, 'apply').mockRejectedValue(lost);
  const host = `hosts/${vm.host.settings.id}`;
  expect((await call(`${host}/stop-all?wait=true`, {})).message).toContain('cannot be reached over SSH');
  expect(await call(`${host}/bring-back`)).toEqual({ http: 200 });
});

it('takes no crash for a shutdown', async () => {
  const { act, backend } = await start();
  const { describe } = backend.inventory;
  vi.spyOn(backend.inventory, 'describe').mockImplementation(async (id) => ({
    ...(await describe(id)),
    state: 'aborted',
  }));
  expect(await act('power?wait=true', { action: 'shutdown', timeoutSeconds: 60 })).toMatchObject({
    params: { cause: 'not-shut-down' },
  });
});

it('shares its locks with another gateway on the same store, which can cancel it', async () => {
  const dataDir = scratchFolder();
  const [first, second] = [await start({ dataDir }), await start({ dataDir })];
  holdSnapshots(first.backend);
  const { id } = await first.act('snapshots', { name: 'held' });
  expect(await second.act('power', { action: 'pause' })).toMatchObject({ code: 'busy' });
  await second.call(`tasks/${id}/cancel`, {});
  await expect.poll(() => second.call(`tasks/${id}`)).toMatchObject({ error: { code: 'task-cancelled' } });
  expect(await second.act('power?wait=true', { action: 'pause' })).toMatchObject({ status: 'done' });
});

it.each([
  ['is free', () => spawnSync(process.execPath, ['-v']).pid],
  ["is now the next one's", () => process.pid],
])('of a killed gateway, whose process id %s, is shown as interrupted and holds no lock', async (_, pid) => {
  const dataDir = scratchFolder();
  const killed = await start({ dataDir });
  holdSnapshots(killed.backend);
  const { id } = await killed.act('snapshots', { name: 'held' });
  vi.spyOn(killed.vm.host.tasks, 'close').mockResolvedValue();
  await killed.gateway.close();
  killed.gateway.close = async () => {};

  const { gateway } = await start({ dataDir });
  const runner = `${pid()} ${hostname()} earlier`;
  await gateway.parts.store.updateTable('tasks').set({ runner }).execute();
  const { vm, call, act } = await start({ dataDir });
  expect((await call(`machines/${vm.id}`)).task).toMatchObject({ id, error: { code: 'task-interrupted' } });
  expect(await act('power?wait=true', { action: 'pause' })).toMatchObject({ status: 'done' });
});

it('needs no machine', async () => {
  const { vm, call } = await start();
  const plan = {
    kind: 'host.test',
    label: 'Testing',
    by: { id: 'a', name: 'A' },
    permission: 'create',
    locks: ['host/x'],
  };
  const { task, finished } = await vm.host.tasks.start({ ...plan, run: async () => ({ made: 1 }) });
  await finished;
  expect(await call(`tasks/${task.id}`)).toMatchObject({
    status: 'done',
    result: { made: 1 },
    startedBy: 'A',
  });
});
