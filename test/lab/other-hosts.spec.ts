import { execFile } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { owning } from '../browser/fixtures.ts';
import { openssl } from '../support/certificates.ts';
import { BUILT_COMMAND } from '../support/gateway.ts';
import { freePort } from '../support/ports.ts';
import { checkOutRelease, releaseIsMissing } from '../support/release.ts';
import { openSerial } from '../support/serial.ts';
import { test as base, passwordHash, start, stop, vmAt } from './display-fixtures.ts';
import { expect, expectScreenshot } from './fixtures.ts';
import { vrdpOn } from './support/host.ts';

const test = base.extend({ checkOutRelease: owning(checkOutRelease) });

const hostsOf = async (gateway) =>
  Object.fromEntries((await (await gateway.fetch('/api/machines')).json()).map((vm) => [vm.id, vm.host]));

const tcpSerial = (port) => ['--uart1', '0x3F8', 4, '--uart-mode1', 'tcpserver', port];

function doctor(args, { prefix = [] } = {}) {
  const [program, ...rest] = [...prefix, process.execPath, BUILT_COMMAND, 'doctor', ...args];
  return new Promise((resolve) => execFile(program, rest, (_, out) => resolve(out)));
}

test('a host across the network is reached with TLS and a password, and is never opened up', async ({
  page,
  computer,
  scratch,
  launchGateway,
  startNetwork,
}) => {
  const { host, network } = computer;
  const outside = await startNetwork();
  const address = await network.link(outside);
  const pem = scratch.path('service.pem');
  openssl(
    ...['req', '-x509', '-nodes', '-newkey', 'rsa:2048', '-subj', '/CN=lab'],
    ...['-addext', `subjectAltName=IP:${address}`, '-out', pem, '-keyout', pem],
  );
  await host.manage('setextradata', 'global', 'VBoxAuthSimple/users/vbox', passwordHash('secret'));
  const port = await host.startWebService({
    address,
    authentication: 'VBoxAuthSimple',
    args: ['--ssl', '--keyfile', pem],
  });
  const config = (password) =>
    scratch.config({
      virtualbox: {
        hosts: { lab: { url: `https://${address}:${port}`, ca: pem, username: 'vbox', password } },
      },
    });

  const everywhere = [...vrdpOn(5000), '--vrde-property', 'TCP/Address=', ...tcpSerial(2023)];
  const ids = [await host.newVm('open', { settings: everywhere }), await host.newVm('off')];
  await start(host, ids[0]);
  const gateway = await launchGateway(config('secret'), outside);
  await outside.tunnel(gateway.port);
  const [open, off] = ids.map((id) => vmAt(gateway, id));

  await open.expect({ warning: { params: { cause: 'no-password-elsewhere', address: 'all interfaces' } } });
  expect(await computer.beyondLoopback()).toEqual(
    expect.arrayContaining(['0.0.0.0:5000', expect.stringMatching(/:2023$/)]),
  );
  await page.goto(gateway.link);
  await page.goto(`${gateway.origin}/#/machines/${open.id}`);
  await expectScreenshot(page, host, open.id);
  await page.close();

  await test.step('its serial port is a TCP server, and is said to be open', async () => {
    const [com1] = await (await gateway.fetch(`${open.path}/serial`)).json();
    expect(com1).toMatchObject({ canSetUp: false, warning: { code: 'serial-exposed' } });
    const serial = await openSerial(gateway, open.id);
    await expect.poll(serial.status).toBe('connected');
    expect(await host.run('ss', '--no-header', '--tcp', 'state', 'established', 'sport = 2023')).not.toBe('');
    serial.close();
  });

  await test.step('a change to Standard Security needs consent', async () => {
    await host.manage('controlvm', open.id, 'vrdeproperty', 'Security/Method=RDP');
    await expect.poll(open.attempt).toMatch(/^security-downgrade/);
    expect(await open.attempt({ consent: 'downgrade' })).toBe('standard');
  });

  await test.step('a display that is off stays so, and the advice works', async () => {
    const { console } = await off.summary();
    expect(console.cure).toBeUndefined();
    expect(await off.play()).toEqual({ console: false, reason: expect.stringContaining(console.nextStep) });
    await stop(host, off.id);
    await host.run('sh', '-c', /`(.*)`/.exec(console.nextStep)[1]);
    expect(await off.play()).toEqual({ console: true });
    expect(await host.info(off.id)).toMatchObject({ vrdeauthtype: 'external', vrdeport: '3389' });
    expect(await computer.beyondLoopback()).not.toContain('[::]:5900');
  });

  const data = ['--data-dir', scratch.path('data'), '--port', '0'];
  expect(await doctor([...config('secret'), ...data], outside)).toMatch(/open.*no authentication/);
  expect(await doctor([...config('guess'), ...data], outside)).toMatch(/user name and password/);
});

test("a tunnelled host's VM is never taken for a local one with its port, nor for its own copy", async ({
  computer,
  host: local,
  scratch,
  launchGateway,
}) => {
  const { host: far, network } = computer;
  const display = await freePort();
  const id = await far.newVm('far', { settings: vrdpOn(display) });
  // A copied folder keeps its UUID, its port, and the path of its certificate.
  cpSync(join(far.home, 'far'), join(local.home, 'far'), { recursive: true });
  await local.manage('registervm', join(local.home, 'far/far.vbox'));
  await Promise.all([start(far, id), start(local, id)]);
  const port = await far.startWebService();
  await network.tunnel(port);

  const serve = (virtualbox) =>
    launchGateway([...scratch.config({ virtualbox }), '--data-dir', scratch.path('data')], {
      env: local.env,
    });
  const hosts = { far: { url: `http://127.0.0.1:${port}` } };

  // Seen first alone, the far one has the plain id, and keeps it from the host that otherwise comes first.
  const alone = await serve({ hosts });
  await expect.poll(() => hostsOf(alone)).toEqual({ [id]: 'far' });
  await alone.fetch(`/api/machines/${id}/credentials`, {
    method: 'PUT',
    json: { username: 'far-user', password: 'secret' },
  });
  await alone.close();
  const gateway = await serve({ hosts, local: true });
  await expect.poll(() => hostsOf(gateway)).toEqual({ [id]: 'far', [`${id}.local`]: 'local' });

  expect(await vmAt(gateway, id).attempt()).toBe('unavailable/other-machine');
  expect(await vmAt(gateway, `${id}.local`).attempt()).toBe('tls');
  const log = await local.manage('showvminfo', id, '--log', 0);
  expect(log.match(/VRDP: Logon: .*/g)).toEqual([expect.not.stringContaining('far-user')]);
});

test('a copy keeps the id under which the release invited someone to it', async ({
  host: local,
  startHost,
  scratch,
  launchGateway,
  checkOutRelease,
}) => {
  test.skip(releaseIsMissing, "The release's commit is not in this clone.");
  const far = await startHost();
  const id = await far.newVm('vm');
  const hosts = { far: { url: `http://127.0.0.1:${await far.startWebService()}` } };
  const args = [
    ...scratch.config({ virtualbox: { hosts, local: true } }),
    '--data-dir',
    scratch.path('data'),
  ];
  const ids = { [id]: 'far', [`${id}.local`]: 'local' };

  const released = await launchGateway(args, {
    command: (await checkOutRelease()).path('gateway/main.ts'),
    env: { ...local.env, NODE_OPTIONS: `--import ${import.meta.resolve('tsx')}` },
  });
  await expect.poll(() => hostsOf(released)).toEqual({ [id]: 'far' });
  cpSync(join(far.home, 'vm'), join(local.home, 'vm'), { recursive: true });
  await local.manage('registervm', join(local.home, 'vm/vm.vbox'));
  await expect.poll(() => hostsOf(released)).toEqual(ids);
  expect((await released.fetch(`/api/machines/${id}.local/invitations`, { json: {} })).status).toBe(201);
  await released.close();

  const gateway = await launchGateway(args, { env: local.env });
  await expect.poll(() => hostsOf(gateway)).toEqual(ids);
});
