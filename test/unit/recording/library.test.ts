import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { byteSize } from '../../../gateway/config/values.ts';
import { Kind } from '../../../protocol/recording/format.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, PASSWORD, person, signIn } from '../../support/people.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { fileOf } from '../../support/screen-recordings.ts';
import { download, idsOf, listOf } from './rig.ts';

const DAY_MS = 86_400_000;

const made = ({ days = 0, bytes = 100, machine = 'web', startedBy } = {}) =>
  fileOf([{ kind: Kind.keyFrame, at: 0, body: new Uint8Array(bytes) }], 1000, {
    startedAt: Math.round(Date.now() - days * DAY_MS),
    machine: { id: machine, name: machine },
    startedBy,
  });

async function start(files, { recordings, ...config } = {}) {
  const scratch = scratchFolder();
  for (const [name, bytes] of Object.entries(files)) scratch.save(name, bytes);
  const gateway = await runGateway({
    targets: { web: '127.0.0.1:1', db: '127.0.0.1:1', secret: { address: '127.0.0.1:1', deny: 'view' } },
    recordings: { folder: scratch.path(), ...recordings },
    ...config,
  });
  onTestFinished(() => gateway.close().then(scratch.close));
  return { gateway, files: () => readdirSync(scratch.path()).sort() };
}

test('deletes by age, then the oldest by size, and touches nothing that is not its own', async () => {
  const { gateway, files } = await start(
    {
      'aged.vrdprec': made({ days: 7.1 }),
      'oldest.vrdprec': made({ days: 6.9, bytes: 400_000 }),
      'older.vrdprec': made({ days: 2, bytes: 400_000 }),
      'crashed.vrdprec': made({ days: 1, bytes: 400_000 }).subarray(0, -5),
      'newer-version.vrdprec': made({ days: 9 }).with(8, 2),
      'notes.txt': 'mine',
    },
    { recordings: { keepDays: 7, maxSize: '1 MB' } },
  );
  const deletions = async () =>
    (await auditLog(gateway, { action: 'recording.deleted' })).map(({ details }) => details);
  await expect.poll(deletions).toEqual([
    { recording: 'oldest', reason: 'size' },
    { recording: 'aged', reason: 'age' },
  ]);
  expect(files()).toEqual(['crashed.vrdprec', 'newer-version.vrdprec', 'notes.txt', 'older.vrdprec']);
  expect((await listOf(gateway)).recordings).toMatchObject([
    { id: 'crashed', state: 'cut-off' },
    { id: 'older', state: 'finished', durationMs: 1000 },
  ]);
  expect(gateway.log()).toMatch(/newer-version.*version 2/);
});

test("a machine's administrators watch its recordings, makers their own, and only the gateway's delete", async () => {
  const data = scratchFolder();
  onTestFinished(data.close);
  const earlier = await runGateway({ dataDir: data.path(), targets: { web: '127.0.0.1:1' } });
  const maker = await person(earlier, 'maker', { web: ['operator'] });
  await person(earlier, 'maintainer', { '*': ['maintainer'] });
  await person(earlier, 'dba', { db: ['administrator'] });
  await earlier.close();
  const startedBy = { id: `user:${maker.id}`, name: 'Maker' };
  const all = {
    own: made({ days: 1, startedBy }),
    policy: made({ days: 2 }),
    db: made({ days: 3, machine: 'db', startedBy }),
    gone: made({ days: 4, machine: 'gone', startedBy }),
    secret: made({ days: 5, machine: 'secret' }),
  };
  const named = Object.entries(all).map(([id, bytes]) => [`${id}.vrdprec`, bytes]);
  const { gateway, files } = await start(Object.fromEntries(named), { dataDir: data.path() });
  const signedIn = (username) => signIn(gateway, { username, password: PASSWORD });

  for (const [caller, allowed] of [
    [await signedIn('maker'), ['own']],
    [await signedIn('maintainer'), []],
    [await signedIn('dba'), ['db']],
    [gateway, ['own', 'policy', 'db', 'gone']],
  ]) {
    expect(await idsOf(caller)).toEqual(allowed);
    expect('storage' in (await listOf(caller))).toBe(caller === gateway);
    for (const id of [...Object.keys(all), '..%2Fstore']) {
      for (const path of [`/api/recordings/${id}`, `/api/recordings/${id}/file`]) {
        expect((await caller.fetch(path)).status, path).toBe(allowed.includes(id) ? 200 : 404);
      }
    }
    expect((await caller.fetch('/api/recordings/db', { method: 'DELETE' })).status).toBe(
      caller === gateway ? 204 : 403,
    );
  }
  expect(files()).not.toContain('db.vrdprec');
  expect(await auditLog(gateway, { action: 'recording.deleted' })).toMatchObject([
    { machine: 'db', details: { recording: 'db', reason: 'asked' } },
  ]);
  expect(await idsOf(gateway, 'search=+MAKER')).toEqual(['own', 'gone']);
  expect(await idsOf(gateway, 'offset=1&limit=1')).toEqual(['policy']);
});

test('serves ranges, uncached, and audits them once', async () => {
  const bytes = made();
  const { gateway } = await start({ 'one.vrdprec': bytes });
  expect(await download(gateway, 'one')).toEqual(bytes);
  for (const from of [0, 20]) {
    const response = await gateway.fetch('/api/recordings/one/file', {
      headers: { range: `bytes=${from}-59` },
    });
    expect([response.status, response.headers.get('cache-control')]).toEqual([206, 'no-store']);
    expect(new Uint8Array(await response.arrayBuffer())).toEqual(bytes.slice(from, 60));
  }
  await expect.poll(() => auditLog(gateway, { action: 'recording.played' })).toHaveLength(1);
});

test('a size needs a unit, and an ambiguous one is refused', () => {
  expect(['500MB', '1.5 gb', '2 GiB'].map((text) => byteSize.parse(text))).toEqual([5e8, 1.5e9, 2 ** 31]);
  for (const text of ['500', '1,5 GB', '1.000 MB', '-1 GB'])
    expect(() => byteSize.parse(text)).toThrow(/such as/);
});
