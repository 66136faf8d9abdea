import { execFile } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { FLAGS } from '../../../gateway/cli/flags.ts';
import { BUILT_COMMAND, launchGateway } from '../../support/gateway.ts';
import { freePort } from '../../support/ports.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { openSerial, startSerialPort } from '../../support/serial.ts';

const scratch = scratchFolder();
afterAll(scratch.close);

const run = (...args) =>
  new Promise((resolve) =>
    execFile(process.execPath, [BUILT_COMMAND, ...args], (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );

async function listener() {
  const server = await startSerialPort();
  onTestFinished(server.close);
  return server;
}

test('prints its version, and explains a bad flag, an unwritable data folder and a taken port', async () => {
  const port = (await listener()).address.split(':')[1];
  const [version, ...failures] = await Promise.all([
    run('--version'),
    run('--port', 'http'),
    run('--demo', '--data-dir', `${scratch.save('file', '')}/data`),
    run('127.0.0.1:1', '--data-dir', scratch.path('taken'), '--port', port),
  ]);
  expect(version.stdout.trim()).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
  expect(failures).toMatchObject(
    [
      /^error: --port: Give a number/,
      /^error: The data folder .* --data-dir/,
      /error: Port \d+ .* is taken.*--port/,
    ].map((message) => ({ status: 1, stdout: '', stderr: expect.stringMatching(message) })),
  );
});

test("keeps a file's token out of its output, and stops by itself with a console open", async () => {
  const guest = await listener();
  const flags = scratch.config({ token: { env: 'SECRET' }, targets: { box: { serial: guest.address } } });
  const gateway = await launchGateway(flags, { env: { SECRET: 'lasting' } });
  onTestFinished(() => gateway.close());
  expect(gateway.link).toBe(`${gateway.origin}/`);
  await expect.poll((await openSerial({ ...gateway, token: 'lasting' }, 'box')).status).toBe('connected');
  await gateway.close();
  expect(gateway.log()).toContain('stopping');
  expect(gateway.log()).not.toMatch(/without waiting|lasting/);
});

test('doctor says what to fix, and dials no console', async () => {
  const target = await listener();
  const flags = scratch.config({
    dataDir: 'not-yet',
    listen: { port: target.address.split(':')[1] },
    targets: { box: target.address },
    virtualbox: { hosts: { lab: { url: `http://127.0.0.1:${await freePort()}`, password: 'hunter2' } } },
  });
  chmodSync(flags[1], 0o644);

  const { status, stdout } = await run('doctor', ...flags);
  for (const line of [/warning .*holds a secret/, /warning .* is taken/, /on lab\n +error /])
    expect(stdout).toMatch(line);
  expect(stdout).not.toContain('hunter2');
  expect([status, target.sockets, existsSync(scratch.path('not-yet'))]).toEqual([1, [], false]);
});

test('the manual names every flag with its key', () => {
  const rows = readFileSync('docs/configuration.md', 'utf8').split('\n');
  const documented = ({ usage, key }) =>
    rows.some((row) => row.includes(`\`${usage.split(' ')[0]}`) && row.includes(`\`${key}\``));
  expect(FLAGS.filter((flag) => !documented(flag))).toEqual([]);
});
