import { execFile, execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, renameSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { owning } from '../browser/fixtures.ts';
import { BUILT_COMMAND } from '../support/gateway.ts';
import { isSigned, startReceiver } from '../support/receiver.ts';
import { test as base, expect, makeIso, stateOf } from './support/back-ends.ts';
import { BOOT_SECTORS, newBootingVm } from './support/boot-sectors.ts';
import { VBOXMANAGE } from './support/host.ts';

const test = base.extend({
  startReceiver: owning(startReceiver),
  /** VirtualBox sees only what was mounted before its service started. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  smallDisk: async ({}, use) => {
    const folder = mkdtempSync(join(tmpdir(), 'vrdp-small-'));
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=8m', 'tmpfs', folder]);
    await use(folder);
    execFileSync('umount', ['--lazy', folder]);
    rmdirSync(folder);
  },
});

/** Runs `vrdp-web vm ARGS...` to its end. */
const command = (env, ...args) =>
  new Promise((resolve) => {
    execFile(process.execPath, [BUILT_COMMAND, 'vm', ...args], { env }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, output: stdout + stderr }),
    );
  });

const button = (within, name) => within.getByRole('button', { name, exact: true });
const logOf = async (host, vm) => join((await host.info(vm)).LogFldr, 'VBox.log');
const kill = async (host, vm) =>
  process.kill(Number(/Process ID: +(\d+)/.exec(readFileSync(await logOf(host, vm), 'utf8'))[1]), 'SIGKILL');

/** Waits until these are all that has happened to a VM, oldest first. */
const expectEvents = (get, vm, events) =>
  expect
    .poll(async () => (await get(`machines/${vm}/events`)).reverse(), { intervals: [200] })
    .toMatchObject(events.map((event) => (typeof event === 'string' ? { kind: event } : event)));

test('what nobody planned is told from what someone did, and word of it is sent', async ({
  smallDisk,
  page,
  host,
  openApi,
  startReceiver,
}) => {
  const [killed, guru, quiet] = await Promise.all([
    host.newVm('killed'),
    newBootingVm(host, 'guru', BOOT_SECTORS.tripleFault),
    newBootingVm(host, 'quiet', BOOT_SECTORS.switchOff),
  ]);
  await host.manage('setproperty', 'machinefolder', smallDisk);
  const [full, mute] = await Promise.all([
    newBootingVm(host, 'full', BOOT_SECTORS.fillDisk),
    host.newVm('mute'),
  ]);
  const { gateway, get, act, shows } = await openApi();
  const receiver = await startReceiver();
  const start = (vm) => act(vm, 'power', { action: 'start' });
  /** Whether a guest that ends at once is first seen to run is a matter of luck. */
  const expectLatest = (vm, event) =>
    expect.poll(async () => (await get(`machines/${vm}/events`))[0]).toMatchObject(event);

  await page.goto(gateway.link);
  await page.getByRole('link', { name: 'Hosts' }).click();
  await button(page, 'Add a webhook…').click();
  await page.getByLabel('Name').fill('pager');
  await page.getByLabel('Address').fill(`${receiver.origin}/in`);
  await button(page, 'Add').click();
  const secret = await page.getByText(/^whsec_/).textContent();
  await button(page, 'Close').click();
  await button(page, 'Test pager').click();
  await expect(page.getByText(/Delivered/)).toBeVisible();

  await page.goto(`${gateway.origin}/#/machines/${killed}/details/events`);
  await page.getByLabel('After a crash').selectOption('1');
  await expect.poll(() => get(`machines/${killed}/restart-policy`)).toEqual({ perHour: 1 });
  await start(mute);
  await Promise.all([killed, guru, full].map(start));

  await kill(host, killed);
  await expectEvents(get, killed, [{ kind: 'started', by: 'Owner' }, 'crashed', 'restarted']);
  await shows(killed, { task: { status: 'done' } });
  expect(await stateOf(host, killed)).toBe('running');
  await kill(host, killed);
  await expectEvents(get, killed, ['started', 'crashed', 'restarted', 'crashed', 'not-restarted']);
  await expect(page.getByRole('listitem').first()).toContainText('The limit of 1 an hour is reached.');
  expect(await stateOf(host, killed)).toBe('aborted');

  await expectLatest(guru, { kind: 'guru-meditation', detail: expect.stringContaining('TRIPLE_FAULT') });
  await expectLatest(full, { kind: 'disk-full' });
  await page.goto(`${gateway.origin}/#/`);
  await expect(
    page.getByRole('link', { name: /^(Crashed|Guru meditation|Paused: the host's disk is full),/ }),
  ).toHaveCount(3);
  const metrics = await (await gateway.fetch('/metrics')).text();
  expect(metrics).toContain(
    `vrdp_web_machine_state{id="${killed}",name="killed",host="local",state="aborted"} 1`,
  );
  expect(metrics).toContain(
    `vrdp_web_machine_incident{id="${full}",name="full",host="local",kind="disk-full"} 1`,
  );

  // A log on that disk has room only until the end of its last page.
  const log = await logOf(host, mute);
  expect(() => writeFileSync(join(smallDisk, 'rest'), Buffer.alloc(8 * 2 ** 20))).toThrow('ENOSPC');
  while (statSync(log).size % 4096 > 0) await host.manage('controlvm', mute, 'reset');
  await host.manage('controlvm', mute, 'pause');
  expect(readFileSync(log, 'utf8')).not.toContain("'Paused'");

  await start(quiet);
  const pressKey = () => host.manage('controlvm', quiet, 'keyboardputscancode', '39', 'b9').catch(() => {});
  await expect.poll(() => pressKey().then(() => stateOf(host, quiet))).toBe('poweroff');
  await expectLatest(quiet, { kind: 'shut-down', detail: 'The guest switched itself off.' });

  await expectLatest(mute, { kind: 'disk-full' });

  await host.manage('controlvm', guru, 'poweroff');
  await expectLatest(guru, { kind: 'powered-off' });
  expect((await get(`machines/${guru}/events`))[0].by).toBeUndefined();

  const sent = () =>
    receiver
      .events()
      .map(({ kind, machine }) => `${machine?.name} ${kind}`)
      .sort();
  await expect
    .poll(sent)
    .toEqual([
      'full disk-full',
      'guru guru-meditation',
      'killed crashed',
      'killed crashed',
      'killed not-restarted',
      'killed restarted',
      'mute disk-full',
      'undefined test',
    ]);
  expect(receiver.requests.every((request) => isSigned(request, secret))).toBe(true);
});

test("the systemd unit's commands work whether or not the gateway runs", async ({
  host,
  openApi,
  launchGateway,
}) => {
  const [running, paused, off, taken] = await Promise.all(
    ['running', 'paused', 'off', 'taken'].map((name) => host.newVm(name)),
  );
  await host.manage('startvm', running, paused, taken, '--type', 'headless');
  await host.manage('controlvm', paused, 'pause');
  const { gateway, get, act, shows } = await openApi();
  await shows(paused, { state: 'paused' });
  const config = join(host.home, 'unit.yaml');
  // As while a computer comes up, each command's first look at the host fails.
  const vboxmanage = join(host.home, 'slow-start');
  const script = `[ "$2" = vms ] && mkdir "$0.$PPID" 2>/dev/null && exit 1\nexec ${VBOXMANAGE} "$@"`;
  writeFileSync(vboxmanage, `#!/bin/sh\n${script}`, { mode: 0o700 });
  const settings = { version: 1, demo: false, dataDir: gateway.dataDir, virtualbox: { vboxmanage } };
  writeFileSync(config, JSON.stringify(settings), { mode: 0o600 });
  const unit = readFileSync(new URL('../../docs/examples/vrdp-web-vms.service', import.meta.url), 'utf8');
  const exec = (key) => {
    const args = new RegExp(`^${key}=.* vrdp-web vm (.*)`, 'm').exec(unit)[1].split(' ');
    return command(host.env, ...args.map((arg) => (arg.endsWith('.yaml') ? config : arg)));
  };
  const states = () => Promise.all([running, paused, off, taken].map((vm) => stateOf(host, vm)));

  expect(await exec('ExecStop')).toEqual({ status: 0, output: '3 saved\n' });
  expect(await states()).toEqual(['saved', 'saved', 'poweroff', 'saved']);
  await expect
    .poll(async () => (await get(`machines/${running}/events`))[0])
    .toMatchObject({ kind: 'saved', by: 'Command line (root)' });
  expect(await exec('ExecStop')).toEqual({ status: 0, output: 'Nothing to do.\n' });
  await shows(taken, { state: 'saved' });
  await act(taken, 'power', { action: 'start' });
  await expect.poll(() => get('hosts/local/bring-back')).toHaveLength(2);

  // The power goes, with one VM on. VirtualBox then calls that one powered off.
  await gateway.close();
  await host.crash();
  expect(await exec('ExecStart')).toEqual({ status: 0, output: '2 started\n' });
  expect(await states()).toEqual(['running', 'paused', 'poweroff', expect.not.stringMatching('running')]);
  const again = await launchGateway(['--port', `${gateway.port}`], { env: host.env });
  const ask = async (path) => (await again.fetch(`/api/${path}`)).json();
  expect(await ask('hosts/local/bring-back')).toEqual([]);
  expect((await ask(`machines/${running}/events`))[0]).toMatchObject({
    kind: 'started',
    by: 'Command line (root)',
  });
  expect((await ask(`machines/${taken}/events`))[0]).toMatchObject({ kind: 'crashed', late: true });

  // The command is first to notice this crash, and has nothing else to wait for.
  await again.fetch(`/api/machines/${running}/restart-policy`, { method: 'PUT', json: { perHour: 1 } });
  await again.close();
  await host.crash();
  expect(await exec('ExecStart')).toEqual({ status: 0, output: 'Nothing to do.\n' });
  expect(await stateOf(host, running)).toBe('running');
});

test.describe('over SSH', () => {
  test.use({ via: 'ssh' });

  test('a failed start is explained, a VM and its host are measured, and a lost host is told', async ({
    page,
    host,
    openApi,
  }) => {
    const vm = await newBootingVm(host, 'vm', BOOT_SECTORS.readDisk);
    await host.manage('modifyvm', vm, '--nic1=bridged', '--bridgeadapter1=gone0');
    const { gateway, get, act, isos } = await openApi();
    const env = { VRDP_WEB_URL: gateway.origin, VRDP_WEB_TOKEN: gateway.token };
    const log = await logOf(host, vm);
    await page.goto(gateway.link);
    await page.goto(`${gateway.origin}/#/machines/${vm}/details/log`);
    await expect(page.getByText('The VM has no such log.')).toBeVisible();

    await act(vm, 'power', { action: 'start' });
    await expect(page.getByRole('link', { name: 'Open its network settings' })).toHaveAttribute(
      'href',
      /settings\?section=network$/,
    );
    await page.getByRole('link', { name: /^VBox.log, line/ }).click();
    const lines = readFileSync(log, 'utf8').split('\n');
    const at = lines.findIndex((line) =>
      line.includes("aText={Nonexistent host networking interface, name 'gone0'"),
    );
    await expect(page.locator('.log [aria-current]')).toHaveText(`${at + 1}${lines[at]}`);
    await page.getByLabel('Search the log').fill('GONE0');
    await expect(page.locator('.log > div')).toHaveCount(
      lines.filter((line) => line.includes('gone0')).length,
    );
    expect(await (await gateway.fetch(`/api/machines/${vm}/log/file`)).text()).toBe(lines.join('\n'));

    const iso = await makeIso(host, isos, 'usb network.iso');
    const insert = (medium) =>
      host.manage('storageattach', vm, '--storagectl=IDE', '--port=0', '--device=0', '--medium', medium);
    await host.manage('modifyvm', vm, '--nic1=nat');
    await insert(iso);
    rmSync(iso);
    await act(vm, 'power', { action: 'start' });
    await expect(page.getByRole('link', { name: 'Open its storage' })).toBeVisible();
    expect((await command(env, 'log', 'vm', '--failure')).output).toMatch(
      /^VBox.log:\d+: .*NOT_FOUND.*\nAt fault: storage$/m,
    );

    await insert('emptydrive');
    expect(await act(vm, 'power', { action: 'start' })).toMatchObject({ status: 'done' });
    const periodOf = async (subject) =>
      /(\d+) +\d+ Percentage/.exec(await host.manage('metrics', 'list', subject, 'CPU/Load/User'))[1];
    expect([await periodOf(vm), await periodOf('host')]).toEqual(['0', '0']);
    await page.getByRole('link', { name: 'Usage' }).click();
    const [, ofHost] = await Promise.all([
      expect(page.getByRole('img', { name: /^(Processor|Memory|Disk|Network): at most/ })).toHaveCount(4),
      command(env, 'usage', '--json'),
    ]);
    await expect
      .poll(async () => (await get(`machines/${vm}/usage`)).samples.find(({ diskRead }) => diskRead > 0))
      .toMatchObject({ diskWritten: 0 });
    const usage = JSON.parse(ofHost.output);
    expect(usage).toMatchObject({ memoryMb: Math.floor(totalmem() / 2 ** 20), machineFolder: host.home });
    // The SSH connection itself.
    for (const name of ['memoryBytes', 'freeDiskMb', 'received', 'sent'])
      expect(usage[name], name).toBeGreaterThan(0);

    // This guest ignores its power button.
    expect(await command(env, 'stop-all', '--shutdown', '--timeout', '1')).toEqual({
      status: 0,
      output: '1 saved\n',
    });
    await page.goto(`${gateway.origin}/#/hosts/lab`);
    await button(page, 'Bring back').click();
    await expect(page.getByText('Stop every VM that runs')).toBeVisible();
    expect(await stateOf(host, vm)).toBe('running');

    const keys = host.sshd.file('authorized_keys');
    renameSync(keys, `${keys}.away`);
    host.sshd.cut();
    await expectEvents(get, vm, ['started', 'saved', 'started', 'host-lost']);
    expect(await (await gateway.fetch('/metrics')).text()).toContain(
      'vrdp_web_host_up{host="lab",name="lab"} 0',
    );
    renameSync(`${keys}.away`, keys);
    await expectEvents(get, vm, ['started', 'saved', 'started', 'host-lost', 'host-back']);
  });
});
