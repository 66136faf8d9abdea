import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { KnownServers } from '../../../gateway/sources/known-servers.ts';
import { checkCertificate } from '../../../gateway/sources/trust.ts';
import { PINS_FILE } from '../../../gateway/store/data-folder.ts';
import { Pins } from '../../../gateway/store/pins.ts';
import { openStoreOf } from '../../support/engines.ts';
import { scratchFolder } from '../../support/processes.ts';
import { copyReleasedData } from '../../support/released-data.ts';
import { serverAt, silentLog } from '../../support/screen.ts';
import { fillDisk } from '../../support/store-faults.ts';

async function open(dataDir) {
  const store = await openStoreOf(dataDir);
  onTestFinished(() => store.destroy());
  const pins = new Pins(store);
  const knownServers = new KnownServers({ pins, log: silentLog });
  return { pins, meet: (sha256) => checkCertificate(serverAt(1, { knownServers }), sha256) };
}

it("takes in the first release's file whole, and once", async () => {
  const dataDir = copyReleasedData();
  const { servers } = JSON.parse(readFileSync(join(dataDir, PINS_FILE), 'utf8'));
  const { pins } = await open(dataDir);
  await pins.importFile(dataDir, silentLog);
  const stored = (await pins.list()).map(({ identity, sha256 }) => [
    identity,
    sha256 ? { sha256 } : { withoutTls: true },
  ]);
  expect(Object.fromEntries(stored)).toEqual(servers);

  await pins.forget('127.0.0.1:1');
  await pins.importFile(dataDir, silentLog);
  expect(await pins.list()).toHaveLength(2);
});

it('takes a file as it is after an edit by hand', async () => {
  const dataDir = scratchFolder();
  const text = `\ufeff{ "version": 1, "servers": {\r\n\t"a:1": { "sha256": "${'ab'.repeat(32)}" },\r\n} }`;
  writeFileSync(join(dataDir, PINS_FILE), text);
  const { pins } = await open(dataDir);
  await pins.importFile(dataDir, silentLog);
  expect(await pins.find('a:1')).toBe(Array(32).fill('AB').join(':'));
});

it.each([
  ['{"version":2,"servers":[]}', 'newer vrdp-web'],
  ['{"version":1,\n"serv', 'line 2: This is not JSON'],
  ['{"version":1,"servers":{"a":{"sha256":"A"},\n\n"b":{"sha":"B"}}}', 'line 3: A server has'],
  ['', 'line 1: The file has'],
])('takes nothing from the file %j, and leaves it', async (text, problem) => {
  const dataDir = scratchFolder();
  writeFileSync(join(dataDir, PINS_FILE), text);
  const { pins } = await open(dataDir);
  await expect(pins.importFile(dataDir, silentLog)).rejects.toThrow(problem);
  expect([await pins.list(), existsSync(join(dataDir, PINS_FILE))]).toEqual([[], true]);
});

it('lets one certificate win, of two that two gateways meet at once', async () => {
  const dataDir = scratchFolder();
  const [one, other] = [await open(dataDir), await open(dataDir)];
  const outcomes = await Promise.allSettled([one.meet('A'), other.meet('B'), one.meet('C')]);
  expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(1);
});

it('holds to a pin that it cannot store, and stores it later', async () => {
  const { pins, meet } = await open(scratchFolder());
  const disk = fillDisk();
  await meet('A');
  await expect(meet('B')).rejects.toThrow('has changed');
  disk.mockRestore();
  await meet('A');
  expect(await pins.find('test')).toBe('A');
});
