import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BUILT_COMMAND } from '../../support/gateway.ts';
import { PASSWORD, signIn } from '../../support/people.ts';
import { openViewer } from '../../support/viewer.ts';
import { start, status } from './rig.ts';

const run = ({ dataDir }, line, input = '') =>
  new Promise((resolve) => {
    const args = [BUILT_COMMAND, ...line.split(' '), '--data-dir', dataDir];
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
