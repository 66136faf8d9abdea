import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../support/ports.ts';
import { expect, test } from './support/back-ends.ts';
import { VBOXMANAGE, vrdpOn } from './support/host.ts';

const LOCK_FREE = /^(--version|list )/;

/** A VBoxManage that notes each call, after a line of shell. */
function wrap(host, first = '') {
  const [path, log] = [join(host.home, 'wrapper'), join(host.home, 'calls')];
  writeFileSync(path, `#!/bin/sh\necho "$*" >> ${log}\n${first}\nexec ${VBOXMANAGE} "$@"\n`, { mode: 0o755 });
  return { args: ['--vboxmanage', path], calls: () => readFileSync(log, 'utf8').trim().split('\n') };
}

test("with a VM's page open, an administrator's commands meet no lock", async ({ page, host, openApi }) => {
  const vm = await host.newVm('vm', { settings: vrdpOn(await freePort()) });
  const { args, calls } = wrap(host);
  const { gateway, shows } = await openApi({ args });
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/machines/${vm}/details`);

  // Unlike `manage`, this does not try again.
  const once = (...words) => host.run('VBoxManage', ...words);
  for (let memory = 33; memory <= 48; memory++) await once('modifyvm', vm, '--memory', memory);
  await once('snapshot', vm, 'take', 'from a shell');
  await once('modifyvm', vm, '--name', 'renamed', '--groups', '/Moved');
  await expect(page.getByRole('heading', { name: 'renamed' })).toBeVisible();
  await expect(page.getByText('48 MB')).toBeVisible();
  await expect(page.getByText('from a shell')).toBeVisible();

  await page.goto('about:blank');
  await once('startvm', vm, '--type', 'headless');
  await shows(vm, { state: 'running', console: { available: true } });
  await once('controlvm', vm, 'poweroff');
  await shows(vm, { state: 'poweroff' });
  expect(calls().filter((call) => !LOCK_FREE.test(call))).toEqual([]);
});

test('a VirtualBox whose files are elsewhere is followed by its lists', async ({ host, openApi }) => {
  const vm = await host.newVm('vm');
  const { args } = wrap(host, `export VBOX_USER_HOME=${host.home}`);
  const { shows } = await openApi({ args, env: { ...host.env, VBOX_USER_HOME: join(host.home, 'none') } });
  await shows(vm, { state: 'poweroff' });
  await host.manage('startvm', vm, '--type', 'headless');
  await shows(vm, { state: 'running' });
  await host.manage('controlvm', vm, 'pause');
  await shows(vm, { state: 'paused' });
  await shows(await host.newVm('added'), { name: 'added' });
});

test('without the kernel module, the page says so, and snapshots are still shown', async ({
  page,
  host,
  openApi,
}) => {
  const vm = await host.newVm('vm');
  await host.manage('snapshot', vm, 'take', 'kept');
  await host.manage('startvm', vm, '--type', 'headless');
  // Through Debian's own script, which the lab otherwise passes by. It tidies up after the user that it names.
  const path = join(host.home, 'script');
  const script = readFileSync(VBOXMANAGE, 'utf8').replace(
    '/usr/lib/virtualbox/VBoxManage',
    '/usr/bin/VBoxManage',
  );
  writeFileSync(path, script, { mode: 0o755 });
  const env = { ...host.env, LOGNAME: host.env.VBOX_IPC_SOCKETID.replace('lab', 'nobody') };
  const { gateway, shows } = await openApi({ args: ['--vboxmanage', path], env });

  await shows(vm, { state: 'running' });
  await shows(`${vm}/details`, { snapshots: [{ name: 'kept' }] });
  await page.goto(gateway.link);
  await expect(page.getByText('kernel module is not loaded')).toBeVisible();
});

for (const via of ['VBoxManage', 'vboxwebsrv']) {
  test.describe(via, () => {
    test.use({ via });

    test('shows a VM whose settings file has gone as inaccessible, beside the others', async ({
      host,
      openApi,
    }) => {
      const [lost, other] = [await host.newVm('lost'), await host.newVm('other')];
      renameSync(join(host.home, 'lost'), join(host.home, 'away'));
      await host.crash();
      const { act, shows } = await openApi();
      await shows(lost, { state: 'inaccessible' });
      await shows(other, { state: 'poweroff' });
      expect(await act(lost, 'power', { action: 'start' })).toMatchObject({ code: 'inaccessible' });
    });
  });
}

test.describe(() => {
  test.use({ via: 'vboxwebsrv' });

  test('a web service that goes away is named, and caught up with when it is back', async ({
    host,
    openApi,
  }) => {
    const vm = await host.newVm('vm');
    // Without the host's variables, the gateway is no process of the host that crashes.
    const { get, shows, port } = await openApi({ env: {} });
    await shows(vm, { state: 'poweroff' });
    await host.crash();
    await shows(vm, { state: 'unknown' });
    expect(await get('hosts')).toMatchObject([
      { status: 'unreachable', problem: { code: 'host-unreachable' } },
    ]);
    await host.manage('modifyvm', vm, '--name', 'renamed');
    await host.startWebService({ port });
    await shows(vm, { name: 'renamed', state: 'poweroff' });
  });
});
