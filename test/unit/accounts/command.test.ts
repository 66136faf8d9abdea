import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BUILT_COMMAND } from '../../support/gateway.ts';
import { PASSWORD, person, signIn } from '../../support/people.ts';
import { openViewer } from '../../support/viewer.ts';
import { start, status } from './rig.ts';

const run = ({ dataDir }, line, input = '') =>
  new Promise((resolve) => {
    const args = [
      BUILT_COMMAND,
      ...line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', '')),
      '--data-dir',
      dataDir,
    ];
    const done = (error, stdout, stderr) => resolve(error ? `${error.code} ${stderr}` : stdout.trim());
    execFile(process.execPath, args, done).stdin.end(input);
  });

describe('the command line', { timeout: 120_000 }, () => {
  it('manages a gateway while it runs', async () => {
    const credentials = { username: 'vrde', password: 'open sesame', domain: '' };
    const { gateway } = await start({ server: { credentials }, accounts: { key: 'k'.repeat(32) } });
    const fromPowerShell = Buffer.from(`\uFEFF${PASSWORD}\r\n`, 'utf16le');
    await Promise.all([
      run(gateway, 'user add Alice --role operator --on /Lab', fromPowerShell),
      run(gateway, 'credentials set web --username vrde', 'open sesame\n'),
    ]);
    const alice = await signIn(gateway, { username: 'alice', password: PASSWORD });
    const viewer = await openViewer(alice, { machine: 'web' });
    expect(viewer.opened.permissions).toContain('control');

    const [secret, left] = await Promise.all([
      run(gateway, 'token create alice backup --days 1'),
      run(gateway, 'user revoke alice control clipboard-to-guest clipboard-from-guest --on /Lab'),
    ]);
    expect(left).toBe('alice now has: view, sound on /Lab.');
    await expect.poll(() => viewer.failure?.code).toBe('access-changed');
    const script = gateway.as({ authorization: `Bearer ${secret}` });
    expect(await status(script, '/api/machines/web')).toBe(200);

    await run(gateway, 'user disable alice');
    expect([await status(script, '/api/machines'), await status(alice, '/api/machines')]).toEqual([401, 401]);
    const [people, log] = await Promise.all([
      run(gateway, 'user list'),
      run(gateway, 'audit --action account'),
    ]);
    expect(people).toMatch(/^alice +alice +disabled +view, sound on \/Lab$/m);
    expect(log.split('\r\n')[1]).toMatch(/Command line.*account: alice; change: disabled/);
  });

  it("takes a VM's name or its UUID in capitals, and refuses what names nothing", async () => {
    const { gateway } = await start({ demo: true });
    const vm = (await (await gateway.fetch('/api/machines')).json()).find(
      ({ kind }) => kind === 'virtualbox',
    );
    const path = `/api/machines/${vm.id}`;
    const alice = await person(gateway, 'alice');
    await expect
      .poll(() => run(gateway, `user grant alice viewer --on "${vm.name}"`), { timeout: 60_000 })
      .toContain(vm.id);
    expect(await status(alice, path)).toBe(200);

    const [stored, withheld, ...refused] = await Promise.all([
      run(gateway, `credentials set ${vm.id.toUpperCase()}`, 'open sesame\n'),
      run(gateway, `user revoke alice invite --on "${vm.name}"`),
      run(gateway, 'user grant alice viewer --on web-99'),
      run(gateway, 'user grant alice viewer --on host:nowhere'),
      run(gateway, 'credentials set web-99', 'open sesame\n'),
    ]);
    expect(stored).toContain(vm.name);
    expect(await (await gateway.fetch(`${path}/credentials`)).json()).toMatchObject({ stored: true });
    expect(withheld).toContain('viewer, no-invite');
    for (const each of refused) expect(each).toMatch(/^1 error: No gateway on this data folder has listed/);
    expect(await run(gateway, `user grant alice control --on "${vm.name}"`)).toContain(
      'view, control, no-invite',
    );
  });

  it('grants nothing by withholding', async () => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice', { web: ['viewer'] });
    expect(await run(gateway, 'user grant alice no-invite')).toMatch(/^1 error: alice has no grant on \*/);
    expect(await status(alice, '/api/machines/db')).toBe(403);
    expect(await run(gateway, 'user grant alice no-invite --on web')).toContain('viewer, no-invite on web');
  });

  it("signs the owner's browsers out", async () => {
    const { gateway } = await start();
    const viewer = await openViewer(await signIn(gateway, { token: gateway.token }), { machine: 'web' });
    await run(gateway, 'user sign-out owner');
    await expect.poll(() => viewer.failure?.code).toBe('not-allowed');
  });

  it('says what is wrong, and changes nothing', async () => {
    const { gateway } = await start();
    const [short, legacy, unknown, elsewhere] = await Promise.all([
      run(gateway, 'user add bob', 'short\n'),
      run(gateway, 'user add bob', Buffer.from('crème brûlée', 'latin1')),
      run(gateway, 'user grant bob viewer'),
      run({ dataDir: join(gateway.dataDir, 'mistyped') }, 'user list'),
    ]);
    expect(short).toMatch(/^1 error: A password has 10 to/);
    expect(legacy).toMatch(/^1 error: The password is neither UTF-8/);
    expect(unknown).toMatch(/^1 error: There is no account "bob"/);
    expect(elsewhere).toMatch(/^1 error: There is no store in/);
    expect(await (await gateway.fetch('/api/users')).json()).toEqual([]);
  });
});
