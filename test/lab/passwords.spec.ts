import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BUILT_COMMAND } from '../support/gateway.ts';
import { freePort } from '../support/ports.ts';
import { expect, stateOf, test } from './support/back-ends.ts';
import { vrdpOn } from './support/host.ts';

const button = (within, name) => within.getByRole('button', { name, exact: true });

function passwordFile(host, password) {
  writeFileSync(join(host.home, 'password'), password);
  return join(host.home, 'password');
}

/** Attaches an encrypted disk whose boot sector writes a line to the VM's log, which shows that it was deciphered. */
async function addEncryptedDisk(host, vm, device, id, password) {
  const sector = Buffer.alloc(2 ** 20);
  const say = [...'deciphered\n'].flatMap((letter) => [0xb0, letter.charCodeAt(0), 0xee]); // mov al, …; out dx, al
  sector.set([0xba, 0x04, 0x05, ...say, 0xfa, 0xf4]); // mov dx, 0x504; …; cli; hlt
  sector.set([0x55, 0xaa], 510);
  const [raw, disk] = ['raw', 'vdi'].map((type) => join(host.home, `${device}.${type}`));
  writeFileSync(raw, sector);
  await host.manage('convertfromraw', raw, disk);
  const slot = `--storagectl IDE --port 1 --device ${device} --type hdd`.split(' ');
  await host.manage('storageattach', vm, ...slot, '--medium', disk);
  const key = ['--newpassword', passwordFile(host, password), '--newpasswordid', id];
  await host.manage('encryptmedium', disk, ...key, '--cipher', 'AES-XTS256-PLAIN64');
}

const unlockByCommand = (gateway, password, ...args) =>
  new Promise((resolve) => {
    const env = { VRDP_WEB_URL: gateway.origin, VRDP_WEB_TOKEN: gateway.token };
    execFile(process.execPath, [BUILT_COMMAND, 'vm', 'unlock', ...args], { env }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, output: stdout + stderr }),
    ).stdin.end(`${password}\n`);
  });

test.describe('over SSH', () => {
  test.use({ via: 'ssh' });

  test('a VM that waits for its disks says so, and only the right passwords let it go on', async ({
    page,
    host,
    openApi,
  }) => {
    const [system, data] = ['-système "1"', 'data'];
    const password = ' pä$$ "word" ';
    const vm = await host.newVm('vault', { settings: vrdpOn(await freePort()) });
    await addEncryptedDisk(host, vm, 0, system, password);
    await addEncryptedDisk(host, vm, 1, data, 'second secret');
    const { gateway, call, get, shows } = await openApi();
    const unlock = (json) => call(`machines/${vm}/disk-passwords`, { json });
    const log = () => readFileSync(join(host.home, 'vault/Logs/VBox.log'), 'utf8');
    expect((await unlock({ id: data, password })).body.params.cause).toBe('not-running');

    await host.manage('startvm', vm, '--type', 'headless');
    await shows(vm, { state: 'paused', awaitsPasswords: { for: 'disks', ids: [system, data] } });
    expect((await unlock({ id: 'other', password })).status).toBe(404);
    expect((await unlock({ id: system, password: `${password}\tmore` })).status).toBe(400);
    expect(await unlockByCommand(gateway, password, 'vault')).toMatchObject({ status: 2 });
    // VirtualBox keeps this one, and would try it in place of every later one.
    await expect(
      host.manage('controlvm', vm, 'addencpassword', data, passwordFile(host, 'typo')),
    ).rejects.toThrow();
    expect(await unlockByCommand(gateway, 'second secret', 'vault', '--id', data)).toMatchObject({
      status: 0,
    });
    await shows(vm, { awaitsPasswords: { for: 'disks' } });

    await page.goto(gateway.link);
    await page.goto(`${gateway.origin}/#/`);
    await expect(page.getByRole('listitem')).toContainText('Waiting for a password');
    await page.getByRole('link', { name: 'vault', exact: true }).click();
    await expect(page.getByText('The VM waits for the password of an encrypted disk.')).toBeVisible();
    await button(page, 'Unlock…').click();
    await page.getByLabel(`Password “${data}”`).fill('second secret');
    await page.getByLabel(`Password “${system}”`).fill(password.trim());
    await button(page, 'Unlock').click();
    await expect(page.getByRole('alert')).toContainText('That password is wrong');
    expect(log()).not.toContain('deciphered');
    await page.getByLabel(`Password “${system}”`).fill(password);
    await button(page, 'Unlock').click();
    await expect(page.getByRole('dialog')).toHaveCount(0);
    await expect.poll(log).toContain('Guest Log: deciphered');

    // VirtualBox would take it, and encrypt twice from then on.
    expect((await unlock({ id: system, password })).body.code).toBe('already-unlocked');
    await host.manage('controlvm', vm, 'pause');
    await shows(vm, { state: 'paused' });
    expect((await get(`machines/${vm}`)).awaitsPasswords).toBeUndefined();
    const audit = JSON.stringify(await get('audit'));
    expect(audit).toMatch(/machine\.unlocked.*unlock\.refused/);
    expect(audit + gateway.log()).not.toMatch(/second secret|pä\$\$/);
  });
});

test('an encrypted VM whose password is forgotten keeps its name, asks for it, and starts', async ({
  page,
  host,
  openApi,
}) => {
  const vm = await host.newVm('sealed', { settings: vrdpOn(await freePort()) });
  const key = ['--new-password', passwordFile(host, 'right'), '--new-password-id', 'vm key'];
  await host.manage('encryptvm', vm, 'setencryption', ...key, '--cipher', 'AES-256');
  // As the end of VirtualBox's service does.
  await host.manage('encryptvm', vm, 'removepassword', 'vm key');
  const { gateway, act, shows } = await openApi();
  await shows(vm, { name: 'sealed', state: 'inaccessible', awaitsPasswords: { for: 'vm', ids: ['vm key'] } });
  expect((await act(vm, 'power', { action: 'start' })).params.cause).toBe('encrypted');
  expect(await unlockByCommand(gateway, 'wrong', 'sealed')).toEqual({
    status: 1,
    output: expect.stringContaining('That password is wrong'),
  });

  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/?open=${vm}`);
  await expect(page.getByRole('alert')).toContainText('This VM is encrypted');
  await button(page, 'Unlock…').click();
  await page.getByLabel('Password “vm key”').fill('right');
  await button(page, 'Unlock and start').click();
  await expect.poll(() => page.locator('vrdp-console').evaluate(({ state }) => state)).toBe('connected');
  expect(await stateOf(host, vm)).toBe('running');
  await host.manage('controlvm', vm, 'poweroff');
  await expect
    .poll(async () => (await gateway.fetch(`/api/machines/${vm}`).then((r) => r.json())).state)
    .toMatch(/poweroff|inaccessible/);
});
