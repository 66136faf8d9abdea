import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { backupCommand } from '../../../gateway/cli/data/backup-commands.ts';
import { restoreBackup } from '../../../gateway/store/restore.ts';
import { peekVersion } from '../../../gateway/store/sqlite.ts';
import { runCommand } from '../../support/command.ts';
import { ENGINE } from '../../support/engines.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog } from '../../support/people.ts';
import { scratchFolder } from '../../support/processes.ts';
import { copyReleasedData } from '../../support/released-data.ts';

const targets = { web: '127.0.0.1:1' };
const contents = (folder) =>
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'base64')]);

it('makes a round trip beside a gateway that is being written to', async () => {
  const [file, restored] = [join(scratchFolder(), "it's a backup.tar.gz"), scratchFolder()];
  const gateway = await runGateway({ targets });
  onTestFinished(gateway.close);
  await gateway.fetch('/api/machines/web/credentials', { method: 'PUT', json: { password: 'sesame' } });
  const recording = join(gateway.dataDir, 'recordings', 'growing.vrdprec');
  mkdirSync(join(recording, '..'));
  writeFileSync(recording, randomBytes(3e6));

  const acknowledged = [];
  let writing = true;
  const writers = ['a', 'b', 'c'].map(async (writer) => {
    for (let n = 0; writing && n < 250; n++) {
      const response = await gateway.fetch('/api/users', { json: { username: `${writer}${n}` } });
      expect(response.status).toBe(201);
      acknowledged.push((await response.json()).username);
      appendFileSync(recording, 'more');
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  });
  await expect.poll(() => acknowledged.length).toBeGreaterThan(10);
  const before = [...acknowledged];
  const backup = await runCommand('backup', file, '--data-dir', gateway.dataDir, '--recordings');
  writing = false;
  await Promise.all(writers);
  expect(backup).toMatchObject({ status: 0, output: expect.stringContaining('its key and 1 recording.') });
  expect(acknowledged.length).toBeGreaterThan(before.length);
  expect(await auditLog(gateway, { action: 'backup.made' })).toHaveLength(1);
  expect(readdirSync(join(file, '..'))).toHaveLength(1);
  if (process.platform !== 'win32') expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(execFileSync('tar', ['-tzf', file], { encoding: 'utf8' })).toContain('store.key');

  expect(await runCommand('restore', file, '--force', '--data-dir', gateway.dataDir)).toEqual({
    status: 1,
    output: expect.stringContaining('in use'),
  });
  expect((await runCommand('restore', file, '--data-dir', restored)).status).toBe(0);
  const copy = readFileSync(join(restored, 'recordings', 'growing.vrdprec'));
  expect(copy.length > 3e6 && copy.equals(readFileSync(recording).subarray(0, copy.length))).toBe(true);
  const next = await runGateway({ targets, dataDir: restored });
  onTestFinished(next.close);
  const users = await next.parts.store.selectFrom('users').select('username').execute();
  expect(users.map(({ username }) => username)).toEqual(expect.arrayContaining(before));
  expect(await (await next.fetch('/api/machines/web/credentials')).json()).toMatchObject({ stored: true });
  expect(await auditLog(next, { action: 'backup.restored' })).toHaveLength(1);
});

it.runIf(ENGINE === 'sqlite')(
  "backs up the first release's folder as it is, and replaces nothing unasked or with a bad file",
  async () => {
    const dataDir = copyReleasedData();
    const file = join(scratchFolder(), 'backup.tar.gz');
    const backUp = (...args) => backupCommand.parseAsync([...args, '--data-dir', dataDir], { from: 'user' });
    expect((await runCommand('backup', file, '--data-dir', dataDir)).status).toBe(0);
    expect(peekVersion(join(dataDir, 'store.sqlite'))).toBe(1);
    await expect(backUp(file)).rejects.toThrow('--force');
    await expect(backUp(join(file, '..'), '--force')).rejects.toThrow('is not a plain file');
    const restore = (from, to) =>
      restoreBackup(from, { dataDir: to, recordings: join(to, 'recordings'), force: false });
    await expect(restore(file, dataDir)).rejects.toThrow('--force');

    const damaged = scratchFolder();
    writeFileSync(join(damaged, 'store.sqlite'), '');
    writeFileSync(join(damaged, 'store.key'), 'another');
    const before = contents(damaged);
    const sound = readFileSync(file);
    const flipped = sound.with(sound.length - 6, sound.at(-6) ^ 1);
    for (const bytes of [sound.subarray(0, sound.length / 2), flipped, 'text', '']) {
      writeFileSync(`${file}.bad`, bytes);
      await expect(restore(`${file}.bad`, damaged)).rejects.toThrow(/damaged.*Nothing was changed/);
      expect(contents(damaged)).toEqual(before);
    }

    const { output } = await runCommand('restore', file, '--data-dir', damaged);
    expect(contents(/were there are in (.*)\./.exec(output)[1])).toEqual(before);
    expect(existsSync(join(damaged, 'known-servers.json'))).toBe(true);
    expect((await runCommand('pin', 'forget', '127.0.0.1:1', '--data-dir', damaged)).status).toBe(0);
    const listed = (await runCommand('pin', 'list', '--data-dir', damaged)).output;
    expect(listed).toMatch(/192\.0\.2\.7:3389 +none/);
    expect(listed).not.toContain('127.0.0.1:1');
  },
);
