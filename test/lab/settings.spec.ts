import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SETTINGS } from '../../protocol/settings/table.ts';
import { expectAccessible } from '../support/accessibility.ts';
import { BUILT_COMMAND } from '../support/gateway.ts';
import { auditLog, cookieOf, PASSWORD } from '../support/people.ts';
import { freePort } from '../support/ports.ts';
import { expectScreenshot } from './fixtures.ts';
import { expect, test } from './support/back-ends.ts';
import { everySetting, whileRunning } from './support/every-setting.ts';
import { LAB, vrdpOn } from './support/host.ts';
import { serveUsbDevice } from './support/usb-ip.ts';

const button = (within, name) => within.getByRole('button', { name, exact: true });
const field = (within, label) => within.getByLabel(label, { exact: true });

/** `vrdp-web vm …`, and what it printed. */
const command = ({ origin, token }, ...args) =>
  new Promise((resolve) => {
    const env = { VRDP_WEB_URL: origin, VRDP_WEB_TOKEN: token };
    execFile(process.execPath, [BUILT_COMMAND, 'vm', ...args], { env }, (_, out, error) =>
      resolve(out + error),
    );
  });

/** Sets each row's value, and expects its lines in what VirtualBox says, where they were not before. */
async function expectTaken(host, api, vm, rows) {
  const says = async () =>
    (await host.manage('showvminfo', vm, '--machinereadable')) +
    (await host.manage('showvminfo', vm)).replaceAll(/ +/g, ' ') +
    readFileSync(JSON.parse(`"${(await host.info(vm)).CfgFile}"`), 'utf8');
  const shownIn = (text) =>
    Object.keys(rows).filter((key) => {
      const [, ...lines] = rows[key];
      return lines.every((line) => (line instanceof RegExp ? line.test(text) : text.includes(line)));
    });
  const values = Object.fromEntries(Object.entries(rows).map(([key, [value]]) => [key, value]));
  expect(shownIn(await says())).toEqual([]);
  expect(await api.act(vm, 'settings', values, 'PATCH')).toMatchObject({ status: 'done' });
  expect(shownIn(await says())).toEqual(Object.keys(rows));
  expect((await api.get(`machines/${vm}/settings`)).settings).toMatchObject(values);
}

test('every setting reaches VirtualBox, and is read back', async ({ host, openApi }) => {
  const vm = await host.newVm('vm', {
    settings: ['--vrde-extpack', 'Built-in-VBoxVRDP', '--audio-enabled', 'off'],
  });
  await host.manage('setproperty', 'autostartdbpath', host.home);
  await host.manage('natnetwork', 'add', '--netname', 'lab', '--network', '10.9.0.0/24');
  for (const file of ['cert.pem', 'key.pem', 'ca.pem']) writeFileSync(join(host.home, file), '');
  const api = await openApi();
  const { settings: initial } = await api.get(`machines/${vm}/settings`);
  const rows = everySetting(host.home, (await api.get(`machines/${vm}/networks`)).bridged[0]);
  const named = (keys) => [...new Set(keys.map((key) => key.replace(/\d\./, 'N.')))].sort();
  expect(named(Object.keys(rows))).toEqual(named(SETTINGS.map(({ key }) => key)));
  await expectTaken(host, api, vm, rows);

  const back = Object.keys(rows).filter((key) => !/^adapter\d\.(?!attachment)/.test(key));
  const change = Object.fromEntries(back.map((key) => [key, initial[key]]));
  expect(await api.act(vm, 'settings', change, 'PATCH')).toMatchObject({ status: 'done' });
  expect((await api.get(`machines/${vm}/settings`)).settings).toMatchObject(change);
});

test('what the table allows while a VM runs, or is saved, works and lasts', async ({ host, openApi }) => {
  const devices = '--nic1 null --uart1 0x3f8 4 --audio-enabled on --audio-driver null';
  const vm = await host.newVm('vm', { settings: [...vrdpOn(await freePort()), ...devices.split(' ')] });
  await host.manage('startvm', vm, '--type', 'headless');
  const api = await openApi();
  const patch = (json) => api.act(vm, 'settings', json, 'PATCH');
  const read = async () => (await api.get(`machines/${vm}/settings`)).settings;
  const initial = await read();
  const rows = whileRunning(host.home, await freePort(), await freePort());
  await expectTaken(host, api, vm, rows);
  expect((await patch({ cpus: 2 })).message).toContain('while the VM runs: the guest is using that hardware');
  expect((await patch({ 'adapter3.attachment': 'nat' })).code).toBe('wrong-state');

  const running = await read();
  await host.manage('controlvm', vm, 'savestate');
  await api.shows(vm, { state: 'saved' });
  expect(await read()).toEqual(running);
  expect((await patch({ clipboard: 'disabled' })).message).toContain('while the VM is saved');
  const back = SETTINGS.filter(
    ({ key, when }) => key in rows && when === 'always' && !key.endsWith('forwards'),
  );
  const change = {
    ...Object.fromEntries(back.map(({ key }) => [key, initial[key]])),
    ...{ name: 'moved', groups: ['/Saved'], description: 'x', 'display.severalClients': true },
  };
  expect(await patch(change)).toMatchObject({ status: 'done' });
  expect(await api.act(vm, 'power', { action: 'start' })).toMatchObject({ status: 'done' });
  expect(await host.info(vm)).toMatchObject({
    name: 'moved',
    VMState: 'running',
    nic1: 'null',
    vrde: 'on',
  });
});

test("the form keeps a shell's changes, and a moved VM its certificate", async ({ page, host, openApi }) => {
  const vm = await host.newVm('vm', { settings: vrdpOn(await freePort()) });
  const certificateOf = async () => (await host.info(vm))['vrdeproperty[Security/ServerCertificate]'];
  const certificate = readFileSync(await certificateOf(), 'utf8');
  const { gateway, shows } = await openApi();
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/machines/${vm}/details/settings?section=video`);
  const open = (name) =>
    page.getByRole('navigation', { name: 'Settings' }).getByRole('link', { name }).click();

  await field(page, 'Video memory (MB)').fill('20');
  await open('General');
  await field(page, 'Name').fill('../x');
  await expect(page.getByText('Name must not hold a slash')).toBeVisible();
  await expect(button(page, 'Save')).toBeDisabled();
  await field(page, 'Name').fill('Büro "2" $HOME');
  await field(page, 'Groups').fill('/Lab/Web');
  await open('Network');
  await button(page, 'Add an adapter').click();
  await button(page, 'Add a rule').click();
  await field(page, 'Name').fill('ssh');
  const port = await freePort();
  await field(page, 'Host port').fill(`${port}`);
  await field(page, 'Guest port').fill('22');
  await expect(page.getByText(`This would open TCP port ${port} on 127.0.0.1`)).toBeVisible();
  await expectAccessible(page);

  const shellComesFirst = async (route) => {
    if (route.request().method() === 'PATCH')
      await host.manage('modifyvm', vm, '--vram', '12', '--cpu-execution-cap', '90');
    await route.continue();
  };
  await page.route('**/settings', shellComesFirst);
  await button(page, 'Save').click();
  await expect(page.getByText('Someone else has changed Video memory (MB) meanwhile.')).toBeVisible();
  await page.unroute('**/settings');
  await button(page, 'Save').click();
  await expect(page.getByText('The settings are saved.')).toBeVisible();
  const folder = join(host.home, 'Lab/Web/Büro "2" $HOME');
  expect(await host.info(vm)).toMatchObject({
    vram: '12',
    cpuexecutioncap: '90',
    groups: '/Lab/Web',
    'Forwarding(0)': `ssh,tcp,127.0.0.1,${port},,22`,
  });
  expect(await certificateOf()).toBe(join(folder, 'VRDEAutoGeneratedCert.pem'));
  expect(readFileSync(await certificateOf(), 'utf8')).toBe(certificate);

  await host.manage('startvm', vm, '--type', 'headless');
  await shows(vm, { state: 'running', console: { available: true } });
  await expect(field(page, 'Model')).toBeDisabled();
  await expect(page.getByText('cannot be changed while the VM runs')).toBeVisible();
  await page.goto(`${gateway.origin}/#/machines/${vm}`);
  await expectScreenshot(page, host, vm);
});

test.describe('over SSH', () => {
  test.use({ via: 'ssh' });

  test('a change that is refused, or fails halfway, leaves all as it was', async ({ host, openApi }) => {
    const vm = await host.newVm('vm', { settings: ['--groups', '/Mine', '--nic1', 'nat'] });
    const other = await host.newVm('Other');
    const share = join(host.home, 'share');
    mkdirSync(join(share, 'docs'), { recursive: true });
    symlinkSync(host.home, join(share, 'out'));
    mkdirSync(join(host.home, 'Mine/old'));
    writeFileSync(join(host.home, 'Mine/old/old.vdi'), '');
    const { gateway, act } = await openApi({ keys: { allowedFolders: [share] } });
    const signIn = async (username, grants) => {
      await gateway.fetch('/api/users', { json: { username, password: PASSWORD, grants } });
      const cookie = cookieOf(
        await gateway.fetch('/api/session', { json: { username, password: PASSWORD } }),
      );
      const headers = { cookie, origin: gateway.origin, 'content-type': 'application/json' };
      const url = `${gateway.origin}/api/machines/${vm}/settings`;
      return async (json) =>
        (await fetch(url, { method: 'PATCH', headers, body: JSON.stringify(json) })).json();
    };
    const editor = await signIn('editor', { '/Mine': ['administrator', 'configure'] });
    const administrator = await signIn('administrator', { '*': ['administrator'] });
    await signIn('neighbour', { '/Theirs': ['viewer'] });
    await gateway.fetch('/api/users', { json: { username: 'inner', grants: { '/Mine/Inner': ['viewer'] } } });
    const owner = (json) => act(vm, 'settings', json, 'PATCH');
    const rule = (name) => ({ name, hostPort: 2222, guestPort: 22 });
    const folder = (path) => ({ sharedFolders: [{ name: 'docs', path }] });

    const before = await host.info(vm);
    for (const [who, json, words] of [
      [administrator, { cpus: 2 }, 'configure'],
      [editor, folder(join(share, 'out')), 'not inside an allowed folder'],
      [
        editor,
        { 'serial1.mode': 'file', 'serial1.path': join(host.home, 'log') },
        'not inside an allowed folder',
      ],
      [editor, { 'display.key': join(host.home, 'VirtualBox.xml') }, 'not inside an allowed folder'],
      [editor, { 'adapter1.forwards': [rule('ssh')] }, "only the host's administrator"],
      [editor, { display: true }, 'open the display to the network'],
      [editor, { groups: ['/Theirs'] }, 'someone would be allowed more'],
      [editor, { groups: ['/Mine', '/Mine/Inner/x'] }, 'someone would be allowed more'],
      [owner, { name: '--help' }, 'must not begin with a dash'],
      [owner, { name: 'other' }, 'other'],
      [owner, { name: 'old' }, 'old.vdi'],
      [owner, { groups: ['/../x'] }, 'must not begin with a dash or a dot'],
      [owner, { groups: ['/Other'] }, 'inside the folder of the VM Other'],
      [owner, { osType: 'Debain_64' }, 'list ostypes'],
      [owner, { 'adapter1.attachment': 'bridged', 'adapter1.network': 'nope0' }, 'one that the host has'],
      [owner, { 'serial1.mode': 'file', 'serial1.path': share }, 'must not be a folder'],
      [owner, { autostart: true }, 'not set up to start VMs'],
      [owner, { memoryMb: 64, 'adapter1.forwards': [rule('a'), rule('b')] }, 'until then was put back'],
      [owner, { memoryMb: 64, ...folder(share), groups: ['/a:b'] }, 'until then was put back'],
    ]) {
      expect((await who(json)).message, JSON.stringify(json)).toContain(words);
    }
    expect(await host.info(vm)).toEqual(before);
    expect((await host.info(other)).CfgFile).toBe(join(host.home, 'Other/Other.vbox'));

    expect(await editor({ ...folder(join(share, 'docs')), groups: ['/Mine/Sub'] })).toMatchObject({
      status: 'done',
    });
    expect(await command(gateway, 'set', 'vm', 'memoryMb=48', 'sharedFolders-=docs', 'groups=/Theirs')).toBe(
      'vm: changed\n',
    );
    expect(await command(gateway, 'settings', 'vm')).toMatch(/^memoryMb +changeable +48$/m);
    expect(existsSync(join(host.home, 'Theirs/vm/vm.vbox'))).toBe(true);
    const changes = await auditLog(gateway, { action: 'machine.changed' });
    expect(changes.map(({ details }) => details.change).sort()).toEqual([
      'groups from "/Mine" to "/Mine/Sub"',
      'groups from "/Mine/Sub" to "/Theirs"',
      'memoryMb from "32" to "48"',
      expect.stringMatching(/^sharedFolders gained .*share\/docs/),
      expect.stringMatching(/^sharedFolders lost .*share\/docs/),
    ]);
    expect(await auditLog(gateway, { action: 'request.refused', account: 'editor' })).toHaveLength(7);
  });
});

test('a USB device of the host is attached, and given back', async ({ page, startHost, openApi }) => {
  // Without a folder for the host's own devices, VirtualBox lists none from anywhere.
  const host = await startHost({ prefix: ['env', 'VBOX_USB=sysfs', `VBOX_USB_ROOT=${LAB}`] });
  const vm = await host.newVm('vm', { settings: ['--usb-ohci', 'on'] });
  const device = await serveUsbDevice();
  try {
    await host.manage('startvm', vm, '--type', 'headless');
    await host.manage(
      'usbdevsource',
      'add',
      'lab',
      '--backend',
      'USBIP',
      '--address',
      `127.0.0.1:${device.port}`,
    );
    const { gateway } = await openApi({ env: host.env });
    await expect.poll(() => command(gateway, 'usb', 'vm')).toMatch(/ 1209:0001 /);
    await page.goto(gateway.link);
    await page.goto(`${gateway.origin}/#/machines/${vm}/details/settings?section=usb`);
    await page.getByRole('button', { name: /^Attach / }).click();
    await expect(page.getByRole('button', { name: /^Detach / })).toBeEnabled();
    expect((await host.info(vm)).USBAttachVendorId1).toBe('0x1209');
    expect(device.isTaken()).toBe(true);

    expect(await command(gateway, 'usb', 'vm', '--detach', '1209:0001')).toBe('vm: detached\n');
    expect((await host.info(vm)).USBAttachVendorId1).toBeUndefined();
    await expect.poll(device.isTaken).toBe(false);
  } finally {
    device.close();
  }
});
