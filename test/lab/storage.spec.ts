import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BUILT_COMMAND } from '../support/gateway.ts';
import { expect, makeIso, stateOf, test } from './support/back-ends.ts';
import { button, submit } from './support/page.ts';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name))
    .sort();
const vmNames = async (host) =>
  [...(await host.manage('list', 'vms')).matchAll(/^"(.*)" \{/gm)].map(([, name]) => name);
const diskPaths = async (host) =>
  [...(await host.manage('list', 'hdds')).matchAll(/^Location: +(.*)/gm)].map(([, path]) => path);

async function newDisk(host, path, ...options) {
  await host.manage('createmedium', 'disk', '--filename', path, '--size', 8, ...options);
  return path;
}

const attach = (host, vm, path, device = 0) =>
  host.manage(
    'storageattach',
    vm,
    '--storagectl',
    'IDE',
    '--port',
    1,
    '--device',
    device,
    '--type',
    'hdd',
    '--medium',
    path,
  );

/** The next command starts it again, and it reads its files anew. */
async function restartService(host) {
  const pids = host.services();
  // It may have just ended by itself.
  await host.run('sh', '-c', 'kill -9 "$@" || true', 'sh', ...pids);
  await expect.poll(() => host.services().filter((pid) => pids.includes(pid))).toEqual([]);
}

test('disks and drives are managed in the page, and the library says what uses each', async ({
  page,
  host,
  openApi,
}) => {
  const vm = await host.newVm('vm');
  await host.manage('storagectl', vm, '--name', 'SATA', '--add', 'sata', '--portcount', 2);
  const { gateway, isos, act } = await openApi();
  const gone = await makeIso(host, isos, 'gone.iso');
  await host.manage('storageattach', vm, '--storagectl', 'IDE', '--port', 0, '--device', 0, '--medium', gone);
  rmSync(gone);
  const path = join(host.home, 'vm/vm.vdi');
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/machines/${vm}/details/storage`);

  await expect(page.getByText(`VirtualBox cannot read ${gone}.`)).toBeVisible();
  await button(page, 'Eject').click();
  await expect(page.getByText('VirtualBox cannot read')).toHaveCount(0);
  await button(page, 'Add a drive').click();
  await expect(button(page, 'Remove the drive at IDE, port 0, device 1')).toBeEnabled();
  await button(page, 'Remove the drive at IDE, port 0, device 0').click();
  await expect(page.getByText('IDE, port 0, device 0')).toHaveCount(0);
  expect(await host.info(vm)).toMatchObject({ 'IDE-0-0': 'none', 'IDE-0-1': 'emptydrive' });

  await button(page, 'Add a disk…').click();
  await page.getByLabel('Size in GB').fill('1.5');
  await submit(page, 'Add');
  await button(page, 'Grow vm.vdi').click();
  await page.getByLabel('Size in GB').fill('1');
  await button(page.getByRole('dialog'), 'Grow').click();
  await expect(page.getByRole('alert')).toContainText('already holds 1536 MB');
  await page.getByLabel('Size in GB').fill('3');
  await submit(page, 'Grow');
  expect((await host.info(vm))['SATA-0-0']).toBe(path);
  expect(await host.manage('showmediuminfo', path)).toMatch(/Capacity: +3072 MB/);

  // What was written since a snapshot comes back with the disk.
  await act(vm, 'snapshots', { name: 'before' });
  const changes = (await host.info(vm))['SATA-0-0'];
  await expect(page.getByText(changes)).toBeVisible();
  await button(page, 'Detach vm.vdi').click();
  await expect(page.getByLabel('Delete its file too')).toBeDisabled();
  await submit(page, 'Detach');
  await expect(page.getByText('It has no disk.')).toBeVisible();
  await button(page, 'Add a disk…').click();
  await page.getByLabel('Disk', { exact: true }).selectOption({ label: 'vm.vdi, with its changes (3 GB)' });
  await submit(page, 'Attach');
  expect((await host.info(vm))['SATA-0-0']).toBe(changes);
  expect(await act(vm, 'disks/SATA-0-0?files=delete', undefined, 'DELETE')).toMatchObject({ code: 'in-use' });

  renameSync(path, `${path}.away`);
  expect((await act(vm, 'clones', { name: 'copy' })).message).toContain(`needs the file ${path}`);
  renameSync(`${path}.away`, path);

  await act(vm, 'power', { action: 'start' });
  const { result } = await act(vm, 'disks', { sizeMb: 8, fixed: true });
  expect(result).toEqual({ disk: 'SATA-1-0', path: join(host.home, 'vm/vm-2.vdi') });
  expect(await act(vm, 'disks', { sizeMb: 8 })).toMatchObject({ params: { cause: 'no-port' } });
  expect(await act(vm, 'disks/SATA-0-0', undefined, 'DELETE')).toMatchObject({
    params: { cause: 'not-off' },
  });
  expect(await act(vm, 'disks/SATA-1-0', undefined, 'DELETE')).toMatchObject({ status: 'done' });
  expect(await host.info(vm)).toMatchObject({ VMState: 'running', 'SATA-1-0': 'none' });

  const iso = await makeIso(host, isos, 'old.iso');
  await page.goto(`${gateway.origin}/#/hosts/local/media`);
  await expect(page.getByRole('listitem', { name: 'vm.vdi' })).toContainText('Used by vm');
  await expect(button(page, 'Remove vm.vdi')).toHaveCount(0);
  await button(page, 'Remove vm-2.vdi').click();
  await page.getByLabel('Delete its file too').click();
  await submit(page, 'Delete');
  await button(page, 'Remove old.iso').click();
  await submit(page, 'Delete');
  expect([result.path, iso].filter(existsSync)).toEqual([]);
  expect(await diskPaths(host)).toEqual([path, changes]);
});

test('linked clones run side by side, and outlive their original', async ({ page, host, openApi }) => {
  const settings = [
    '--nic1',
    'nat',
    '--uart1',
    '0x3F8',
    4,
    '--uart-mode1',
    'server',
    join(host.home, 'com1'),
  ];
  const vm = await host.newVm('vm', { settings });
  const base = await newDisk(host, join(host.home, 'vm/vm.vdi'));
  await attach(host, vm, base);
  const { gateway, act, call, get, shows } = await openApi();
  const remove = async (id, files) =>
    (await call(`machines/${id}?files=${files}&wait=true`, { method: 'DELETE' })).body;
  expect(await act(vm, 'power', { action: 'start', withConsole: true })).toMatchObject({ status: 'done' });
  expect(await act(vm, 'clones', { name: 'full' })).toMatchObject({ params: { cause: 'clone' } });
  expect(await remove(vm, 'delete')).toMatchObject({ params: { cause: 'delete' } });

  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/machines/${vm}/details`);
  await button(page, 'Actions for vm').click();
  await page.getByRole('menuitem', { name: 'Clone…' }).click();
  await page.getByLabel('Name', { exact: true }).fill('Büro "2" $HOME');
  await page.getByLabel('Copies').fill('2');
  await submit(page, 'Clone');
  const clones = [await host.info('Büro "2" $HOME-01'), await host.info('Büro "2" $HOME-02')];
  for (const { UUID, VMState } of clones) {
    expect(VMState).toBe('poweroff');
    await act(UUID, 'power', { action: 'start' });
    await shows(UUID, { state: 'running', console: { available: true } });
  }
  const all = await Promise.all([vm, ...clones.map(({ UUID }) => UUID)].map((id) => host.info(id)));
  for (const own of [(info) => info.vrdeport, (info) => info.macaddress1, (info) => info.uartmode1])
    expect(new Set(all.map(own)).size, String(own)).toBe(3);
  for (const { UUID, CfgFile } of all) {
    await act(UUID, 'power', { action: 'poweroff' });
    const certificate = (await host.info(UUID))['vrdeproperty[Security/ServerCertificate]'];
    expect(certificate).toBe(join(dirname(CfgFile), 'VRDEAutoGeneratedCert.pem'));
  }

  const folder = join(host.home, 'vm');
  writeFileSync(join(folder, 'notes.txt'), 'mine');
  await button(page, 'Actions for vm').click();
  await page.getByRole('menuitem', { name: 'Delete…' }).click();
  await expect(page.getByRole('region', { name: 'Will stay' })).toContainText(
    'Needed by Büro "2" $HOME-01, Büro',
  );
  const listed = (name) =>
    page.getByRole('region', { name, exact: true }).locator('li > :first-child').allTextContents();
  const [deleted, kept] = [await listed('Will be deleted'), await listed('Will stay')];
  expect([...deleted, ...kept].sort()).toEqual(filesIn(folder));
  await submit(page, 'Delete');
  await expect(page.getByText('Deleted “vm”.')).toBeVisible();
  await expect(page).toHaveURL(/#\/$/);
  expect(filesIn(folder)).toEqual([join(folder, 'notes.txt'), base]);
  expect(await act(clones[0].UUID, 'clones', { name: 'VM' })).toMatchObject({ status: 'done' });
  expect(await act(clones[0].UUID, 'clones', { name: 'vm' })).toMatchObject({ code: 'name-taken' });

  // A VirtualBox that has read its files anew still finds the base.
  await restartService(host);
  await host.manage('startvm', clones[0].UUID, '--type', 'headless');
  await host.manage('controlvm', clones[0].UUID, 'poweroff');
  await expect
    .poll(async () => (await get('machines')).map(({ state }) => state))
    .toEqual(Array(3).fill('poweroff'));
  await button(page, 'Select').click();
  for (const { name } of await get('machines'))
    await page.getByRole('checkbox', { name: `Select ${name}`, exact: true }).check();
  await button(page.getByRole('region', { name: 'Selection' }), 'Delete…').click();
  await expect(page.getByRole('region', { name: /unless something else/ })).toContainText(base);
  await submit(page, 'Delete');
  await expect
    .poll(async () =>
      (await get('tasks')).filter(({ kind, status }) => kind === 'machine.delete' && status === 'done'),
    )
    .toHaveLength(4);
  expect(await vmNames(host)).toEqual([]);
  expect(filesIn(folder)).toEqual([join(folder, 'notes.txt')]);
  expect(readdirSync(host.home).filter((name) => /^Büro|^VM$/.test(name))).toEqual([]);
});

test('nobody reaches a disk beyond their grants, and nothing falls to a later VM', async ({
  host,
  openApi,
}) => {
  const [mine, theirs] = [await host.newVm('mine'), await host.newVm('theirs')];
  await host.manage('modifyvm', mine, '--groups', '/Class');
  const allowed = join(host.home, 'allowed');
  mkdirSync(allowed);
  const secret = await newDisk(host, join(allowed, 'secret.vdi'));
  await attach(host, theirs, secret);
  const outside = await newDisk(host, join(host.home, 'outside.vdi'));
  const free = await newDisk(host, join(allowed, 'free.vdi'));
  // VirtualBox takes a format from a file's content.
  const disguised = join(allowed, 'disguised.vdi');
  await host.manage(
    'closemedium',
    await newDisk(host, join(allowed, 'flat.vmdk'), '--format', 'VMDK', '--variant', 'Fixed'),
  );
  renameSync(join(allowed, 'flat.vmdk'), disguised);

  const { gateway, call, get, act, shows } = await openApi({ keys: { allowedFolders: [allowed] } });
  async function account(username, grants) {
    const { id } = (await call('users', { json: { username, grants } })).body;
    const { secret: token } = (
      await call(`users/${id}/tokens`, { json: { name: 'test', permissions: Object.values(grants).flat() } })
    ).body;
    const send = async (method, path, json) => {
      const headers = {
        authorization: `Bearer ${token}`,
        ...(json && { 'content-type': 'application/json' }),
      };
      const url = `${gateway.origin}/api/${path}${path.includes('?') ? '&' : '?'}wait=true`;
      const body = await (await fetch(url, { method, headers, body: JSON.stringify(json) })).json();
      return body.code ? [body.code, body.params?.cause].filter(Boolean).join('/') : body;
    };
    return { id, send };
  }
  const ann = await account('ann', { [mine]: ['configure'] });
  const attachAs = ({ send }, path) => send('POST', `machines/${mine}/disks`, { path });
  expect((await ann.send('GET', `machines/${mine}/storage`)).spare.map(({ path }) => path)).toEqual([free]);
  expect(await attachAs(ann, secret)).toBe('not-allowed/disk');
  expect(await attachAs(ann, `${allowed}/./secret.vdi`)).toBe('not-allowed/disk');
  expect(await attachAs(ann, outside)).toBe('not-allowed/path');
  expect(await attachAs(ann, disguised)).toBe('not-allowed/disk-format');
  expect(await attachAs(ann, join(allowed, 'none.vdi'))).toBe('bad-request/disk');
  expect(await attachAs(ann, '--help')).toBe('bad-request/path');
  expect(await ann.send('POST', `machines/${mine}/disks`, { sizeMb: 8, path: free })).toBe('name-taken/disk');
  expect(await attachAs(ann, free)).toMatchObject({ status: 'done' });
  expect(await diskPaths(host)).not.toContain(disguised);
  expect(await ann.send('POST', `machines/${mine}/clones`, { name: 'copy' })).toBe('not-allowed/clone');
  expect(await ann.send('DELETE', `machines/${mine}?files=keep`)).toMatch(/^not-allowed/);
  const admin = await account('admin', { '*': ['administrator'] });
  expect(await admin.send('DELETE', `hosts/local/media?files=delete&path=${outside}`)).toMatch(
    /^not-allowed/,
  );
  expect(await get('audit?action=request.refused')).toHaveLength(7);

  // A disk that two VMs have stays with the second.
  await act(mine, 'disks', { path: secret });
  await gateway.fetch(`/api/machines/${mine}/credentials`, {
    method: 'PUT',
    json: { username: 'a', password: 'b' },
  });
  expect(await get(`machines/${mine}/credentials`)).toMatchObject({ stored: true });
  await call(`machines/${mine}/invitations`, { json: { access: 'view' } });
  expect(await get(`machines/${mine}/invitations`)).toHaveLength(1);
  const bob = await account('bob', { '/Class': ['configure', 'create'] });
  const { CfgFile } = await host.info(mine);
  const removal = await bob.send('DELETE', `machines/${mine}?files=keep`);
  expect(await bob.send('GET', `tasks/${removal.id}`)).toMatchObject({ status: 'done' });
  await host.manage('registervm', CfgFile);
  await shows(mine, { state: 'poweroff' });
  expect(await ann.send('GET', 'machines')).toEqual([]);
  expect(await get(`machines/${mine}/credentials`)).toMatchObject({ stored: false });
  expect(await get(`machines/${mine}/invitations`)).toEqual([]);
  expect((await bob.send('GET', `machines/${mine}/deletion`)).kept).toMatchObject([
    { path: secret, usedBy: [] },
  ]);
  expect(await bob.send('DELETE', `machines/${mine}?files=delete`)).toMatchObject({ status: 'done' });
  expect([secret, free, CfgFile].filter(existsSync)).toEqual([secret]);

  writeFileSync((await host.info(theirs)).CfgFile, 'damaged');
  await restartService(host);
  await shows(theirs, { state: 'inaccessible' });
  await call(`machines/${theirs}?files=delete&wait=true`, { method: 'DELETE' });
  expect(await vmNames(host)).toEqual([]);
  expect(existsSync(secret)).toBe(true);
});

test.describe('over SSH, in a network namespace', () => {
  test.use({ via: 'ssh' });

  test('the command clones, cancels and deletes', async ({ host, openApi }) => {
    const vm = await host.newVm('vm');
    const { gateway, call, get } = await openApi();
    const env = { VRDP_WEB_URL: gateway.origin, VRDP_WEB_TOKEN: gateway.token };
    const command = (...args) =>
      new Promise((resolve) =>
        execFile(process.execPath, [BUILT_COMMAND, 'vm', ...args], { env }, (_, stdout, stderr) =>
          resolve(stdout + stderr),
        ),
      );
    const split = await newDisk(
      host,
      join(host.home, 'vm/split.vmdk'),
      '--format',
      'VMDK',
      '--variant',
      'Split2G',
    );
    expect(await command('disk', 'attach', 'vm', split)).toBe('vm: attached at IDE-0-1\n');
    await host.manage('snapshot', vm, 'take', 'one disk');
    expect(await command('disk', 'add', 'vm', '8')).toContain('at IDE-1-0');
    const [full] = JSON.parse(await command('clone', 'vm', 'full', '--snapshot', 'one disk', '--json'));
    expect(await host.info(full.id)).toMatchObject({
      'IDE-0-1': join(host.home, 'full/full-disk1.vmdk'),
      'IDE-1-0': 'none',
    });

    const clones = async (json) => (await call(`machines/${vm}/clones`, { json })).body;
    for (const name of ['../x', '--help'])
      expect(await clones({ name })).toMatchObject({ code: 'bad-request' });
    mkdirSync(join(host.home, 'pc-07'));
    writeFileSync(join(host.home, 'pc-07/pc-07.vdi'), 'left over');
    expect(await clones({ name: 'pc', count: 9 })).toMatchObject({
      code: 'name-taken',
      params: { cause: 'folder' },
    });
    const task = await clones({ name: 'many', count: 100, linked: true });
    await expect.poll(() => vmNames(host), { intervals: [50] }).toContain('many-001');
    await call(`tasks/${task.id}/cancel`, { method: 'POST' });
    await expect.poll(async () => (await get(`tasks/${task.id}`)).error?.code).toBe('task-cancelled');
    const made = (await vmNames(host)).filter((name) => name.startsWith('many'));
    expect(readdirSync(host.home).filter((name) => name.startsWith('many'))).toEqual(made);
    expect(await host.info(made.at(-1))).toMatchObject({ vrde: 'on', vrdeaddress: '127.0.0.1' });

    // VirtualBox by itself would delete a removed VM's disks with its last clone.
    const before = filesIn(join(host.home, 'vm'));
    await expect.poll(async () => (await get('machines')).length).toBe(made.length + 2);
    expect(await command('delete', '--files', 'keep', 'vm')).toBe('vm: removed; its files are kept\n');
    expect(await command('delete', '--files', 'delete', 'full', ...made)).not.toContain('error');
    expect(readdirSync(host.home).filter((name) => /^many|^full/.test(name))).toEqual([]);
    expect(filesIn(join(host.home, 'vm'))).toEqual(before);
    expect(JSON.parse(await command('media', 'leftovers', '--json'))).toMatchObject(
      expect.arrayContaining([expect.objectContaining({ settingsFile: join(host.home, 'vm/vm.vbox') })]),
    );
    await host.manage('registervm', join(host.home, 'vm/vm.vbox'));
    expect(await stateOf(host, vm)).toBe('poweroff');
    expect(await command('media', 'delete-leftover', join(host.home, 'vm'))).toContain('The library has no');
    await command('media', 'delete-leftover', join(host.home, 'pc-07'));
    expect(existsSync(join(host.home, 'pc-07'))).toBe(false);
  });
});
