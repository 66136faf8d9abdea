import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { checkData } from '../../../gateway/cli/doctor/data-checks.ts';
import { Vault } from '../../../gateway/store/vault.ts';
import { databaseSettings, ENGINE, storeOf } from '../../support/engines.ts';
import { runGateway } from '../../support/in-process.ts';
import { scratchFolder } from '../../support/processes.ts';
import { copyReleasedData, released } from '../../support/released-data.ts';
import { fillDisk } from '../../support/store-faults.ts';

const onFile = it.runIf(ENGINE === 'sqlite');

async function start(dataDir, config) {
  const gateway = await runGateway({ ...released.config, dataDir, ...config });
  onTestFinished(gateway.close);
  return gateway;
}

/** All that the doctor finds wrong. */
async function complaints(dataDir, accounts = {}) {
  const url = await storeOf(dataDir);
  const store = url && (await databaseSettings(url));
  const found = [];
  for await (const { level, message } of checkData({
    dataDir,
    store,
    accounts,
    recordings: { keepFree: 0 },
  })) {
    if (level !== 'ok') found.push(`${level}: ${message}`);
  }
  return found.join('\n');
}

const readsPassword = async (gateway) =>
  (await (await gateway.fetch('/api/machines/web/credentials')).json()).stored;
const storePassword = (gateway) =>
  gateway.fetch('/api/machines/db/credentials', { method: 'PUT', json: { password: 'sesame' } });

onFile.each([
  ['has 0 bytes', (path) => writeFileSync(path, ''), /store.sqlite is empty \(0 bytes\)/],
  ['is gone, and its key is not', rmSync, /store.key, so this is no first start/],
  ['is cut short', (path) => writeFileSync(path, readFileSync(path).subarray(0, 20_000)), /is damaged/],
])('neither starts nor passes the doctor with a store that %s', async (_, harm, cause) => {
  const dataDir = copyReleasedData();
  expect(await complaints(dataDir)).toBe('');
  const broken = copyReleasedData();
  harm(join(broken, 'store.sqlite'));
  expect(await complaints(broken)).toMatch(cause);
  for (let attempt = 0; attempt < 2; attempt++) await expect(start(broken)).rejects.toThrow(cause);
});

onFile('says that recordings without a store are no first start', async () => {
  const dataDir = scratchFolder();
  mkdirSync(join(dataDir, 'recordings'));
  writeFileSync(join(dataDir, 'recordings', 'a.vrdprec'), '');
  expect(await complaints(dataDir)).toMatch(/warning: .*no first start/);
  expect((await start(dataDir)).log()).toContain('no first start');
});

it.each([
  ['is missing', rmSync],
  ['is empty', (path) => writeFileSync(path, '\n')],
  ['is not the right key', (path) => writeFileSync(path, 'another')],
])('says that the key %s, and takes the right one as accounts.oldKey', async (cause, harm) => {
  const dataDir = copyReleasedData();
  const path = join(dataDir, 'store.key');
  const oldKey = readFileSync(path, 'utf8').trim();
  harm(path);
  expect(await complaints(dataDir)).toContain(`store.key ${cause}, so 2 of 2`);
  const gateway = await start(dataDir);
  // To join a database, a gateway that has no key and is handed none makes one.
  const logged = ENGINE === 'postgres' && harm === rmSync ? 'is not the right key' : cause;
  expect(gateway.log()).toContain(`store.key ${logged}, so 2 of 2`);
  expect(await readsPassword(gateway)).toBe(false);

  const key = 'kZ3vN8qLw1Rt6YpB0sXe4HdJ7mCa9UfG';
  await gateway.close();
  await (await start(dataDir, { accounts: { key, oldKey } })).close();
  expect(await readsPassword(await start(dataDir, { accounts: { key } }))).toBe(true);
  // The tests' database does not sync, and its clock is not set back with theirs.
  const left = ENGINE === 'postgres' ? /^(warning: (A crash may lose|Its clock is) .*\n?)*$/ : /^$/;
  expect(await complaints(dataDir, { key })).toMatch(left);
});

it('starts with a key that cannot be read, and says so', async () => {
  const dataDir = copyReleasedData();
  rmSync(join(dataDir, 'store.key'));
  mkdirSync(join(dataDir, 'store.key'));
  expect(await complaints(dataDir)).toContain('store.key cannot be read');
  expect((await start(dataDir)).log()).toContain('store.key cannot be read');
});

it.each([
  ['UTF-16', Buffer.from('\ufeffkZ3vN8qLw1Rt6YpB0sXe4HdJ7mCa9UfG\r\n', 'utf16le')],
  ['two lines from Windows', Buffer.from('kZ3vN8qLw1Rt6YpB\r\n0sXe4HdJ7mCa9UfG\r\n')],
  ['random bytes', Buffer.from('9c00f1d27be4038a55c6ff10e9b3a7d4', 'hex')],
])('opens what the first release sealed with a key of %s', (_, bytes) => {
  const dataDir = scratchFolder();
  writeFileSync(join(dataDir, 'store.key'), bytes);
  const sealed = new Vault(dataDir, bytes.toString('utf8').trim()).seal('sesame', 'test');
  expect(new Vault(dataDir).open(sealed, 'test')).toBe('sesame');
});

it('seals nothing with an empty key, and rescues what the first release sealed with one', async () => {
  const dataDir = copyReleasedData();
  const gateway = await start(dataDir);
  const keys = vi.spyOn(Vault.prototype, 'seal').mockReturnValueOnce(released.sealedWithEmptyKey);
  await storePassword(gateway);
  keys.mockRestore();
  writeFileSync(join(dataDir, 'store.key'), '');
  expect((await (await storePassword(gateway)).json()).params.cause).toBe('key-empty');

  await gateway.close();
  rmSync(join(dataDir, 'store.key'));
  const next = await start(dataDir);
  expect(await (await next.fetch('/api/machines/db/credentials')).json()).toMatchObject({ stored: true });
});

it('names a full disk instead of acknowledging', async () => {
  const gateway = await start(copyReleasedData());
  const disk = fillDisk();
  const response = await storePassword(gateway);
  expect([response.status, (await response.json()).message]).toEqual([
    507,
    expect.stringContaining('disk is full'),
  ]);
  disk.mockRestore();
  expect((await storePassword(gateway)).status).toBe(204);
});

onFile('names a store that was taken away instead of acknowledging', async () => {
  const dataDir = copyReleasedData();
  const gateway = await start(dataDir);
  rmSync(join(dataDir, 'store.sqlite'));
  expect((await (await storePassword(gateway)).json()).params.cause).toBe('store-gone');
});
