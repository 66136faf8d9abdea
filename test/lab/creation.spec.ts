import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statfsSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { BUILT_COMMAND } from '../support/gateway.ts';
import { auditLog, PASSWORD } from '../support/people.ts';
import { expectScreenshot } from './fixtures.ts';
import { expect, stateOf, test } from './support/back-ends.ts';
import { makeInstaller } from './support/installer.ts';
import { button } from './support/page.ts';
import { startLink } from './support/upload-link.ts';

const MB = 2 ** 20;
const ODD_NAME = 'Büro "2" $HOME';
const field = (within, name) => within.getByLabel(name, { exact: true });
const registered = async (host) =>
  [...(await host.manage('list', 'vms')).matchAll(/^"(.*)" \{/gm)].map(([, name]) => name);

/** Runs `vrdp-web vm … --json`. */
const commandFor =
  (gateway, token = gateway.token) =>
  (args, input) => {
    const env = { ...process.env, VRDP_WEB_URL: gateway.origin, VRDP_WEB_TOKEN: token };
    return JSON.parse(
      spawnSync(process.execPath, [BUILT_COMMAND, 'vm', ...args, '--json'], { env, input }).stdout,
    );
  };

test('from an empty host to an installer, with an upload that outlasts a cut, a reload and a restart', async ({
  page,
  host,
  launchGateway,
}) => {
  const iso = await makeInstaller(host, join(host.home, 'netinst.iso'), 12 * MB);
  const uploaded = join(host.home, '@uploads/netinst.iso');
  const dialog = page.getByRole('dialog');
  const link = await startLink();
  async function openDialog() {
    await page.goto('about:blank');
    const gateway = await launchGateway([], { env: host.env });
    link.target = gateway.port;
    await page.goto(gateway.link.replace(`:${gateway.port}`, `:${link.port}`));
    await expect(page.getByText('Make the first one')).toBeVisible();
    await button(page, 'New VM').click();
    return gateway;
  }

  const first = await openDialog();
  await dialog
    .locator('[type=file]')
    .setInputFiles({ name: 'page.iso', mimeType: 'text/html', buffer: Buffer.from('<html>Not found') });
  await expect(dialog.getByRole('alert')).toContainText('page.iso is not an ISO image: it is a web page');

  const received = () => {
    const parts = join(host.home, '@uploads/.uploads');
    const part = readdirSync(parts).find((name) => name.endsWith('.part'));
    return part ? statSync(join(parts, part)).size : 0;
  };
  link.allow(4 * MB);
  await dialog.locator('[type=file]').setInputFiles(iso);
  await expect.poll(received).toBeGreaterThan(3 * MB);
  link.cut();
  await expect(dialog.getByText('Interrupted; trying again')).toBeVisible();
  link.allow(4 * MB);
  await expect.poll(received).toBeGreaterThan(6 * MB);
  link.cut();
  expect(existsSync(uploaded)).toBe(false);
  await first.close();

  const gateway = await openDialog();
  await expect(dialog.getByText('netinst.iso is unfinished')).toBeVisible();
  // Too little to begin again.
  link.allow(8 * MB);
  await dialog.locator('[type=file]').setInputFiles(iso);
  await expect(dialog.getByText('Detected: Debian')).toBeVisible();
  expect(readFileSync(uploaded).equals(readFileSync(iso))).toBe(true);

  await expect(field(dialog, 'Memory (MB)')).toHaveValue('2048');
  await field(dialog, 'Memory (MB)').fill('64');
  await field(dialog, 'Name').fill(ODD_NAME);
  await button(dialog, 'Create and start').click();
  await expect(page.locator('canvas[data-screen]')).toBeVisible();
  const [{ id }] = await (await gateway.fetch('/api/machines')).json();
  await expect
    .poll(async () => (await (await gateway.fetch(`/api/machines/${id}/screen-text`)).json()).text)
    .toContain('INSTALLER');
  await expectScreenshot(page, host, id);
  expect(await registered(host)).toEqual([ODD_NAME]);
  const info = await host.info(id);
  expect(info).toMatchObject({
    memory: '64',
    graphicscontroller: 'vmsvga',
    nic1: 'nat',
    vrdeaddress: '127.0.0.1',
    'IDE-0-0': uploaded,
  });
  expect(await host.manage('showmediuminfo', info['SATA-0-0'])).toMatch(/Capacity: +20480 MB/);
  expect((await auditLog(gateway)).map(({ action }) => action)).toEqual(
    expect.arrayContaining(['upload.finished', 'task.done']),
  );
});

test('an appliance goes out and comes back through the page, and a .vbox is registered', async ({
  page,
  host,
  openApi,
}) => {
  const vm = await host.newVm('wiki', { settings: ['--groups', '/A,/B', '--nic1', 'nat'] });
  const [disk, content] = [join(host.home, 'wiki.vdi'), randomBytes(MB)];
  writeFileSync(`${disk}.raw`, content);
  for (const file of [disk, `${disk}.2.vdi`]) await host.manage('convertfromraw', `${disk}.raw`, file);
  await host.manage(
    'storageattach',
    vm,
    ...'--storagectl IDE --port 1 --device 0 --type hdd --medium'.split(' '),
    disk,
  );
  const { gateway, call } = await openApi();
  const dialog = page.getByRole('dialog');
  const choose = async (menu, item) => {
    await page.goto(`${gateway.origin}/#/`);
    await button(page, menu).first().click();
    await page.getByRole('menuitem', { name: item }).click();
  };
  await page.goto(gateway.link);

  await choose('Actions for wiki', 'Export…');
  await button(dialog, 'Export').click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    dialog.getByRole('link', { name: 'Download' }).click(),
  ]);
  const ova = join(host.home, download.suggestedFilename());
  await download.saveAs(ova);
  await button(dialog, 'Delete').click();
  await expect.poll(() => readdirSync(join(host.home, '@exports'))).toEqual([]);
  await page.keyboard.press('Escape');

  await choose('Other ways to add a VM', 'Import an appliance…');
  await dialog.locator('[type=file]').setInputFiles(ova);
  await expect(dialog.getByText('The name is taken on this host.')).toBeVisible();
  await expect(dialog.getByText('32 MB')).toBeVisible();
  await field(dialog, 'Name').fill('copy');
  await field(dialog, 'Group').fill('C');
  await button(dialog, 'Import').click();
  await expect(page.getByRole('heading', { name: 'copy' })).toBeVisible();
  const copy = await host.info('copy');
  expect(copy).toMatchObject({ groups: '/C', vrde: 'on', vrdeaddress: '127.0.0.1', localhostReachable: '0' });
  expect(copy.macaddress1).not.toBe((await host.info(vm)).macaddress1);
  await host.manage('clonemedium', copy['IDE-1-0'], `${disk}.back`, '--format', 'RAW');
  expect(readFileSync(`${disk}.back`).equals(content)).toBe(true);

  const twoDisks = join(host.home, 'damaged.ova');
  await host.manage(
    'storageattach',
    vm,
    ...'--storagectl IDE --port 1 --device 1 --type hdd --medium'.split(' '),
    `${disk}.2.vdi`,
  );
  await host.manage('export', vm, '--output', twoDisks, '--manifest');
  const damaged = readFileSync(twoDisks);
  writeFileSync(twoDisks, damaged.fill(0, damaged.length - MB / 2, damaged.length - MB / 4));
  const { body } = await call('hosts/local/imports?wait=true', {
    json: { ova: twoDisks, names: ['damaged'] },
  });
  expect(body.params.cause, body.message).toBe('damaged');
  expect(existsSync(join(host.home, 'damaged'))).toBe(false);

  await host.manage('unregistervm', 'copy');
  await choose('Other ways to add a VM', 'Register a .vbox file…');
  await field(dialog, 'Settings file').fill(ova);
  await button(dialog, 'Register').click();
  await expect(dialog.getByRole('alert')).toContainText("is not a VM's settings file");
  await field(dialog, 'Settings file').fill(copy.CfgFile);
  await button(dialog, 'Register').click();
  await expect(page.getByRole('heading', { name: 'copy' })).toBeVisible();
  expect((await host.info('copy')).UUID).toBe(copy.UUID);
});

test('bad names, failures and a creator with few rights leave the host as it was', async ({
  host,
  openApi,
}) => {
  const { gateway, isos, call } = await openApi();
  const iso = await makeInstaller(host, join(isos, 'debian.iso'));
  const post = async (path, json, token = gateway.token) =>
    (await call(`hosts/local/${path}?wait=true`, { json, headers: { authorization: `Bearer ${token}` } }))
      .body;
  const codeOf = async (...request) => {
    const { code, params } = await post(...request);
    return `${code} ${params?.cause ?? ''}`.trim();
  };

  await host.newVm('Taken');
  mkdirSync(join(host.home, 'old'));
  writeFileSync(join(host.home, 'old/old.vdi'), 'precious');
  for (const name of ['../x', '--help']) expect(await codeOf('machines', { name })).toBe('bad-request');
  expect(await codeOf('machines', { name: 'taken' })).toBe('name-taken vm');
  expect(await codeOf('machines', { name: 'old' })).toBe('name-taken folder');
  expect(readFileSync(join(host.home, 'old/old.vdi'), 'utf8')).toBe('precious');

  // The lab has no image of the Additions, so the very last step fails.
  const unattended = { user: 'ann', password: PASSWORD, additions: true };
  expect((await post('machines', { name: 'late', iso, unattended })).message).toContain('Guest Additions');
  expect(await registered(host)).toEqual(['Taken']);
  expect(await host.manage('list', 'hdds')).toBe('');
  expect(existsSync(join(host.home, 'late'))).toBe(false);

  await host.manage('setextradata', 'Taken', 'VBoxInternal/Devices/pcbios/0/Config/BiosRom', '/srv/rom');
  await host.manage('modifyvm', 'Taken', '--nic1', 'bridged', '--bridge-adapter1', 'eth9');
  await host.manage('export', 'Taken', '--output', join(isos, 'rom.ova'));
  const grants = { '/Class': ['create'] };
  const { body: user } = await call('users', { json: { username: 'ann', password: PASSWORD, grants } });
  const { secret } = (
    await call(`users/${user.id}/tokens`, { json: { name: 'test', permissions: ['create', 'power'] } })
  ).body;
  const reaching = { ova: 'rom.ova', names: ['rom'] };
  expect((await post('imports', reaching)).message).toMatch(/BiosRom; the host's interface eth9/);
  expect(await codeOf('imports', { ...reaching, trust: true }, secret)).toBe('not-allowed appliance');
  await host.newVm('Disc', { disc: iso });
  await host.manage('export', 'Disc', '--output', join(isos, 'disc.ova'), '--options', 'iso');
  expect((await post('imports', { ova: 'disc.ova', names: ['copy'] }, secret)).message).toContain(
    'its image Disc-disk001.iso',
  );
  expect(await codeOf('registrations', { path: join(host.home, 'Taken/Taken.vbox') }, secret)).toBe(
    'not-allowed register',
  );
  expect(await codeOf('machines', { name: 'a', group: '/Staff' }, secret)).toBe('not-allowed create-in');
  expect(await codeOf('machines', { name: 'a', iso: join(host.home, 'elsewhere.iso') }, secret)).toBe(
    'not-allowed library',
  );
  const network = { mode: 'intnet', name: 'HostInterfaceNetworking-eth0' };
  expect(await codeOf('machines', { name: 'a', network }, secret)).toBe('not-allowed host');
  expect(await auditLog(gateway, { action: 'request.refused', account: 'ann' })).toHaveLength(6);
  // VirtualBox still knows the disk of an earlier VM of this name, whose folder has gone.
  const gone = join(host.home, 'Class/mine/mine.vdi');
  await host.manage('createmedium', 'disk', '--filename', gone, '--size', 8);
  const slot = '--storagectl IDE --port 1 --device 0 --type hdd --medium'.split(' ');
  await host.manage('storageattach', 'Taken', ...slot, gone);
  rmSync(dirname(gone), { recursive: true });
  const { result } = await post('machines', { name: 'mine' }, secret);
  expect(existsSync(gone)).toBe(false);
  expect((await host.info(result.id)).groups).toBe('/Class');
  expect(commandFor(gateway, secret)(['start', 'mine'])).toMatchObject([{ error: { code: 'not-allowed' } }]);
  expect(await post('imports', { ...reaching, trust: true })).toMatchObject({ status: 'done' });

  const begin = (bytes) =>
    gateway.fetch('/api/hosts/local/uploads', {
      method: 'POST',
      headers: {
        'tus-resumable': '1.0.0',
        'upload-length': `${bytes}`,
        'upload-metadata': `filename ${btoa('a.iso')}`,
      },
    });
  expect(await (await begin(2 ** 50)).json()).toMatchObject({ code: 'no-room', params: { folder: isos } });
  // Root may write anywhere but below a file.
  rmSync(isos, { recursive: true });
  writeFileSync(isos, '');
  expect(await (await begin(MB)).json()).toMatchObject({
    code: 'folder-not-writable',
    params: { folder: isos },
  });
});

test('a cancelled task leaves nothing, and what a killed gateway leaves is shown', async ({
  page,
  host,
  launchGateway,
}) => {
  // A VBoxManage that makes a disk only when it is let.
  const [program, held, dataDir] = ['VBoxManage', 'held', 'data'].map((name) => join(host.home, name));
  const wait = `touch ${held}; while [ -e ${held} ]; do sleep 0.1; done`;
  writeFileSync(program, `#!/bin/sh\n[ "$1" != createmedium ] || { ${wait}; }\nexec VBoxManage "$@"`, {
    mode: 0o755,
  });
  const launch = () => launchGateway(['--vboxmanage', program], { env: host.env, dataDir });
  const gateway = await launch();
  async function beginAndHold(name) {
    const task = await (await gateway.fetch('/api/hosts/local/machines', { json: { name } })).json();
    await expect.poll(() => existsSync(held)).toBe(true);
    return task.id;
  }

  const task = await beginAndHold('cancelled');
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/`);
  await Promise.all([
    page.waitForResponse(/cancel$/),
    button(page, 'Cancel: Creating the VM “cancelled”').click(),
  ]);
  rmSync(held);
  await expect
    .poll(async () => (await (await gateway.fetch(`/api/tasks/${task}`)).json()).error?.code)
    .toBe('task-cancelled');
  expect([
    await host.manage('list', 'vms'),
    await host.manage('list', 'hdds'),
    existsSync(join(host.home, 'cancelled')),
  ]).toEqual(['', '', false]);

  await beginAndHold('halted');
  await gateway.close('SIGKILL');
  const next = await launch();
  await page.goto(next.link);
  await page.goto(`${next.origin}/#/`);
  await expect(page.getByRole('alert')).toContainText('Creating the VM “halted” was interrupted');
  await expect(button(page, 'Actions for halted')).toBeVisible();
});

test.describe('over SSH', () => {
  test.use({ via: 'ssh' });

  test('the command uploads, installs unattended, exports and imports', async ({ host, openApi }) => {
    const { gateway, isos } = await openApi({ args: ['--log-level', 'debug'] });
    const vm = commandFor(gateway);
    const iso = await makeInstaller(host, join(host.home, 'netinst.iso'), 3 * MB);
    const hardware = '--memory 64 --disk 100 --hostname web.example.org'.split(' ');
    const { id } = vm(['create', ODD_NAME, '--upload', iso, '--unattended', 'ann', ...hardware], PASSWORD);
    expect(readFileSync(join(isos, 'netinst.iso')).equals(readFileSync(iso))).toBe(true);
    const info = await host.info(id);
    expect(info['IDE-0-0']).toMatch(/Unattended-.*\.viso$/);
    const folder = dirname(info.CfgFile);
    const answers = readFileSync(
      join(
        folder,
        readdirSync(folder).find((name) => name.endsWith('preseed.cfg')),
      ),
      'utf8',
    );
    for (const text of ['username string ann', 'hostname string web']) expect(answers).toContain(text);
    const [hash, salt] = /\$6\$([^$]+)\$\S+/.exec(answers);
    expect(await host.run('openssl', 'passwd', '-6', '-salt', salt, PASSWORD)).toBe(`${hash}\n`);
    const logs = [
      gateway.log(),
      JSON.stringify(await auditLog(gateway)),
      readFileSync(join(host.home, 'VBoxSVC.log')),
    ];
    expect(logs.join()).not.toContain(PASSWORD);
    expect(vm(['library', '--remove', 'missing.iso']).error.code).toBe('not-found');

    const ova = join(host.home, 'out.ova');
    expect(vm(['export', id, ova]).error.message).toContain('cannot import them with "');
    await host.manage('modifyvm', id, '--name', 'Büro $HOME');
    writeFileSync(`${ova}.part`, 'precious');
    expect(vm(['export', id, ova]).bytes).toBe(readFileSync(ova).length);
    expect(readFileSync(`${ova}.part`, 'utf8')).toBe('precious');
    expect(vm(['import', ova, '--upload', '--preview'])).toMatchObject({
      hostAccess: [],
      systems: [{ name: 'Büro $HOME', memoryMb: 64, disksMb: [100] }],
    });
    const { ids } = vm(['import', 'out.ova', '--name', 'second']);
    expect(vm(['start', 'second'])).toMatchObject([{ status: 'done' }]);
    expect(await stateOf(host, ids[0])).toBe('running');
    const second = await host.info(ids[0]);
    expect(second.vrdeports).not.toBe(info.vrdeports);
    expect(dirname(second.NvramFile)).toBe(dirname(second.CfgFile));
    expect(second['IDE-0-0']).toBe('emptydrive');

    // A sparse file, larger than the room that is left.
    const { bavail, bsize } = statfsSync(host.home);
    truncateSync(
      Object.values(await host.info(id)).find((value) => /\.vdi$/.test(value)),
      2 * bavail * bsize,
    );
    expect(vm(['export', id, join(host.home, 'large.ova')]).error.message).toContain('may need up to');
    expect(readdirSync(join(host.home, '@exports'))).toEqual([]);
    writeFileSync(join(host.home, '@exports', `${info.UUID}.ova`), 'as if it waited');
    vm(['delete', id, '--files', 'keep']);
    expect(readdirSync(join(host.home, '@exports'))).toEqual([]);
    expect(vm(['library', '--remove', 'out.ova']).files).toMatchObject([{ name: 'netinst.iso' }]);
  });
});
