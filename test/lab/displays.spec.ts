import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { expectAccessible } from '../support/accessibility.ts';
import { cookieOf, PASSWORD } from '../support/people.ts';
import { findProgram } from '../support/programs.ts';
import { BACK_ENDS, clone, passwordHash, start, stop, test, vmAt } from './display-fixtures.ts';
import { expect, expectScreenshot } from './fixtures.ts';
import { startGuest } from './support/guest.ts';
import { VBOXMANAGE, vrdpOn } from './support/host.ts';

const ALICE = { username: 'alice', password: 'secret', domain: '' };
const button = (scope, name) => scope.getByRole('button', { name, exact: true });

async function requireLogon(host, vm) {
  await host.manage('modifyvm', vm, '--vrde-auth-type', 'external', '--vrde-auth-library', 'VBoxAuthSimple');
  await host.manage(
    'setextradata',
    vm,
    `VBoxAuthSimple/users/${ALICE.username}`,
    passwordHash(ALICE.password),
  );
}

/** Resolves with a function that gives the status of a VM's thumbnail, for someone who may only view. */
async function asViewer(gateway) {
  const account = { username: 'viewer', password: PASSWORD };
  await gateway.fetch('/api/users', { json: { ...account, grants: { '*': ['view'] } } });
  const headers = { cookie: cookieOf(await gateway.fetch('/api/session', { json: account })) };
  return async (vm) => (await fetch(`${gateway.origin}${vm.path}/thumbnail`, { headers })).status;
}

test("on Debian's VirtualBox as it comes, the play button ends in the picture, and only loopback listens", async ({
  page,
  computer,
}) => {
  const { host } = computer;
  await host.newVm('plain');
  await host.manage('snapshot', 'plain', 'take', 'before');
  // This turns on the default module, which is VNC.
  await host.newVm('by-hand', {
    settings: ['--vrde', 'on', '--vrde-address', '127.0.0.1', '--vrde-port', 5000],
  });
  const gateway = await computer.serve();
  await page.goto(gateway.link);

  const play = async (name) => {
    await page.goto(gateway.origin);
    await button(page, `Start ${name}`).click();
    await expect(page.getByRole('status', { name: 'Connection' })).toContainText('Connected');
    await expectScreenshot(page, host, name);
    expect(await computer.network.listeners()).toContain(`127.0.0.1:${(await host.info(name)).vrdeport}`);
    expect(await computer.beyondLoopback()).toEqual([]);
  };
  await test.step('but not for someone who may not change settings, who is told so', async () => {
    const account = { username: 'portal', password: PASSWORD };
    await gateway.fetch('/api/users', { json: { ...account, grants: { '*': ['power'] } } });
    const cookie = cookieOf(await gateway.fetch('/api/session', { json: account }));
    const { UUID } = await host.info('plain');
    const answer = await fetch(`${gateway.origin}/api/machines/${UUID}/power?wait=true`, {
      method: 'POST',
      headers: { cookie, 'content-type': 'application/json' },
      body: JSON.stringify({ action: 'start', withConsole: true }),
    });
    const reason = expect.stringContaining('"administer"');
    expect((await answer.json()).result).toEqual({ console: false, reason });
    expect(await host.info('plain')).toMatchObject({ VMState: 'running', vrde: 'off' });
    await stop(host, 'plain');
  });
  await play('plain');
  await play('by-hand');

  await test.step('and again, after a snapshot has brought the old settings back', async () => {
    await stop(host, 'plain');
    await host.manage('snapshot', 'plain', 'restore', 'before');
    await play('plain');
  });
});

for (const backEnd of BACK_ENDS) {
  test(`a running VM is cured of each setting that stands in the way, through ${backEnd}`, async ({
    computer,
  }) => {
    const { host, network } = computer;
    const id = await host.newVm('vm');
    await start(host, id);
    const gateway = await computer.serve(backEnd);
    const vm = vmAt(gateway, id);
    const property = (assignment) => host.manage('controlvm', id, 'vrdeproperty', assignment);

    await test.step('a paused one with its display off, and the wrong module', async () => {
      await host.manage('controlvm', id, 'pause');
      await vm.expect({ console: { cure: { id: 'enable-vrde', suspends: true } } });
      await vm.cure('enable-vrde');
      expect(await host.info(id)).toMatchObject({ VMState: 'paused', vrdeport: '13389' });
      expect(await computer.beyondLoopback()).toEqual([]);
      await host.manage('controlvm', id, 'resume');
      expect(await vm.attempt()).toBe('tls');
    });

    await test.step('a port that is taken', async () => {
      await host.manage('controlvm', id, 'vrdeport', gateway.port);
      await vm.expect({ console: { available: false, cure: { id: 'use-free-port' } } });
      await vm.cure('use-free-port');
      expect(await network.listeners()).toContain(`127.0.0.1:${(await host.info(id)).vrdeport}`);
    });

    await test.step('every interface, with no password', async () => {
      await property('TCP/Address=');
      expect(await computer.beyondLoopback()).toContain('0.0.0.0:13389');
      await vm.expect({
        warning: { params: { address: 'all interfaces' }, cure: { id: 'bind-to-loopback' } },
      });
      await vm.cure('bind-to-loopback');
      expect(await computer.beyondLoopback()).toEqual([]);
      expect((await vm.summary()).warning).toBeUndefined();
    });

    await test.step('features that are switched off', async () => {
      await property('Client/DisableDisplay=1');
      await property('Client/DisableInput=1');
      await vm.expect({ console: { cure: { id: 'enable-picture' } }, disabled: { features: ['Input'] } });
      expect(await vm.attempt()).toBe('unavailable/picture-disabled');
      await vm.cure('enable-picture');
      await vm.cure('enable-features');
      expect(await host.manage('showvminfo', id, '--machinereadable')).not.toMatch(/Disable\w+\]="1"/);
      expect(await vm.attempt()).toBe('tls');
    });
  });

  test(`a certificate follows a VM that is renamed, regrouped or cloned, through ${backEnd}`, async ({
    computer,
  }) => {
    const { host } = computer;
    const id = await host.newVm('first', { settings: vrdpOn('5000-5001') });
    const copyId = await clone(host, id, 'copy');
    const gateway = await computer.serve(backEnd);
    const [original, copy] = [vmAt(gateway, id), vmAt(gateway, copyId)];

    await start(host, copyId);
    await copy.expect({ console: { available: true } });
    expect(await copy.attempt()).toBe('tls');

    await host.manage('modifyvm', id, '--name', 'second', '--groups', '/Moved');
    await original.play();
    expect(await original.attempt()).toBe('tls');
    expect((await host.info(id))['vrdeproperty[Security/ServerCertificate]']).toContain('/Moved/second/');

    // The clone has lived on the original's certificate.
    await host.manage('controlvm', copyId, 'vrdeport', 5002);
    await expect.poll(copy.attempt).toBe('security-mismatch/certificate-moved');
    await copy.cure('mend-certificate');
    expect(await copy.attempt()).toBe('tls');
  });

  test(`credentials are asked for only when they are what is missing, through ${backEnd}`, async ({
    computer,
  }) => {
    const { host } = computer;
    const monitors = ['--monitor-count', 2, '--vram', 32, '--vrde-property', 'Security/Method=RDP'];
    const ids = {
      locked: await host.newVm('locked', { settings: vrdpOn(5000) }),
      guest: await host.newVm('guest', { settings: [...vrdpOn(5001), '--vrde-auth-type', 'guest'] }),
      wide: await host.newVm('wide', { settings: [...monitors, ...vrdpOn(5002)] }),
    };
    await requireLogon(host, ids.locked);
    // A snapshot's name comes in the middle of what VBoxManage says.
    await host.manage('snapshot', ids.locked, 'take', 'one');
    await Promise.all(Object.values(ids).map((id) => start(host, id)));
    const gateway = await computer.serve(backEnd);
    const [locked, guest, wide] = Object.values(ids).map((id) => vmAt(gateway, id));
    const thumbnail = await asViewer(gateway);
    const store = (json) => gateway.fetch(`${locked.path}/credentials`, { method: 'PUT', json });

    expect(await locked.attempt()).toBe('logon-refused/wanted');
    expect(await locked.attempt({ credentials: { ...ALICE, password: 'guess' } })).toBe(
      'logon-refused/wrong',
    );
    expect(await thumbnail(locked)).toBe(403);
    await store({ ...ALICE, password: 'old' });
    expect(await locked.attempt()).toBe('logon-refused/stored');
    await store(ALICE);
    expect(await locked.attempt()).toBe('tls');
    expect(await thumbnail(locked)).toBe(200);

    expect(await guest.attempt({ credentials: ALICE })).toBe('unavailable/no-additions');

    expect(await wide.attempt({ monitor: 3 })).toBe('unavailable/no-such-monitor');
    expect(await wide.attempt()).toBe('standard');
    const second = await wide.open({ monitor: 2 });
    expect(second.opened).toBeDefined();
    expect(await wide.attempt()).toBe('unavailable/in-use-by-monitor');
    await wide.cure('allow-several-clients');
    expect(await Promise.all([wide.attempt(), wide.attempt({ monitor: 2 })])).toEqual([
      'standard',
      'standard',
    ]);
    second.close();
  });
}

test('the page names the client that has the connection, and lets both in', async ({ page, computer }) => {
  const { host, network } = computer;
  const id = await host.newVm('vm', { settings: vrdpOn(5000) });
  await requireLogon(host, id);
  await start(host, id);
  const gateway = await computer.serve();

  const xvfb = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-noreset']);
  const env = {
    ...process.env,
    HOME: host.home,
    DISPLAY: `:${String((await once(xvfb.stdout, 'data'))[0]).trim()}`,
  };
  const clients = [];
  const connectFreeRdp = async () => {
    const args = [
      '/v:127.0.0.1:5000',
      '/u:alice',
      '/p:secret',
      '/cert:ignore',
      '/sec:tls',
      '/client-hostname:office-pc',
    ];
    const [program, ...rest] = [...network.prefix, findProgram('xfreerdp', 'xfreerdp3'), ...args];
    clients.push(spawn(program, rest, { env, stdio: 'ignore' }));
    await expect
      .poll(() => host.info(id))
      .toMatchObject({ VRDEClientName: 'office-pc', VRDEUserName: 'alice' });
  };
  try {
    await connectFreeRdp();
    await page.goto(gateway.link);
    await page.goto(`${gateway.origin}/#/machines/${id}`);
    await expect(page.getByRole('alert')).toContainText('“office-pc” is connected');
    await expectAccessible(page);
    await button(page, 'Let both in').click();
    await button(page.getByRole('dialog'), 'Let both in').click();

    const logon = page.getByRole('dialog', { name: 'Log on to vm' });
    await expect(logon).toContainText('This VM asks for a user name and password.');
    await connectFreeRdp();
    await logon.getByLabel('User name').fill('alice');
    await button(logon, 'Cancel').click();
    await button(page, 'Enter credentials').click();
    await expect(logon.getByLabel('User name')).toHaveValue('alice');
    await logon.getByLabel('Password').fill('guess');
    await button(logon, 'Connect').click();
    await expect(logon).toContainText('The VM refused that user name or password.');
    await logon.getByLabel('Password').fill(ALICE.password);
    await button(logon, 'Connect').click();

    await expectScreenshot(page, host, id);
    expect((await host.info(id)).vrdemulticon).toBe('on');
    const established = await host.run('ss', '--no-header', '--tcp', 'state', 'established', 'sport = 5000');
    expect(established.trim().split('\n')).toHaveLength(2);
  } finally {
    for (const child of [...clients, xvfb]) child.kill();
  }
});

test('a guest whose Additions run is asked about a logon, on both back ends', async ({ computer }) => {
  const guest = await startGuest(computer.host, 'console', { settings: ['--vrde-auth-type', 'guest'] });
  for (const backEnd of BACK_ENDS) {
    const vm = vmAt(await computer.serve(backEnd), guest.id);
    await vm.expect({ console: { available: true } });
    expect(await vm.attempt()).toBe('logon-refused/guest-wanted');
  }
});

test('a console that another client has replaced says which', async ({ computer }) => {
  const id = await computer.host.newVm('vm', { settings: [...vrdpOn(5000), '--vrde-reuse-con', 'on'] });
  await start(computer.host, id);
  const [one, other] = [vmAt(await computer.serve(), id), vmAt(await computer.serve('vboxwebsrv'), id)];
  await other.expect({ console: { available: true } });

  const viewer = await one.open();
  expect((await other.open()).opened).toBeDefined();
  const client = (await computer.host.info(id)).VRDEClientName;
  await expect.poll(() => viewer.failure?.params).toEqual({ cause: 'by-client', client });
  await one.expect({ console: { cure: { id: 'allow-several-clients' } } });
});

test('where VNC is all there is, it is set up whole, and what it leaves open is told', async ({
  page,
  computer,
  scratch,
}) => {
  const { host } = computer;
  const older = scratch.save(
    'VBoxManage',
    `#!/bin/sh\n[ "$1" = --version ] && exec echo 7.0.16_Ubuntur162802\nexec ${VBOXMANAGE} "$@"\n`,
  );
  chmodSync(older, 0o700);
  const id = await host.newVm('vm');
  const gateway = await computer.serve('VBoxManage', ['--vboxmanage', older]);
  const thumbnail = await asViewer(gateway);
  const vm = vmAt(gateway, id);

  await page.goto(gateway.link);
  await page.goto(gateway.origin);
  await button(page, 'Start vm').click();
  await expect(button(page, 'Set up VNC')).toBeEnabled();
  expect(await computer.beyondLoopback()).toEqual([]);
  await button(page, 'Set up VNC').click();
  await expect(page.getByRole('dialog')).toContainText('port 5900 of every IPv6 interface');
  await button(page.getByRole('dialog'), 'Set up VNC').click();
  await expectScreenshot(page, host, id);
  expect(await computer.beyondLoopback()).toEqual(['[::]:5900']);
  await expect(page.getByText('port 5900 of every IPv6 interface')).toBeVisible();
  expect(await thumbnail(vm)).toBe(200);
  await page.close();

  await test.step("a clone has its password and reports its port, but is not given the original's picture", async () => {
    await stop(host, id);
    const copy = vmAt(gateway, await clone(host, id, 'copy'));
    await start(host, id);
    await start(host, copy.id);
    await copy.expect({ console: { available: true } });
    expect(await copy.attempt()).toBe('unavailable/other-machine');
    await copy.cure('use-free-port');
    expect(await copy.attempt()).toBe('none');
  });

  await test.step("someone's own password guards the console and the thumbnail, on both back ends", async () => {
    await host.manage('controlvm', id, 'vrdeproperty', 'VNCPassword=secret');
    const other = await computer.serve('vboxwebsrv');
    const otherThumbnail = await asViewer(other);
    for (const [each, status] of [
      [vm, thumbnail],
      [vmAt(other, id), otherThumbnail],
    ]) {
      await each.expect({ console: { available: true } });
      expect(await each.attempt()).toBe('logon-refused/vnc-wanted');
      expect(await status(each)).toBe(403);
    }
    await other.fetch(`${vm.path}/credentials`, { method: 'PUT', json: { password: 'secret' } });
    expect(await vmAt(other, id).attempt()).toBe('none');
    expect(await otherThumbnail(vm)).toBe(200);
  });
});
