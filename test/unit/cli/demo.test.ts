import { readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { launchGateway } from '../../support/gateway.ts';
import { freePort } from '../../support/ports.ts';
import { hasPostgres, newDatabase } from '../../support/postgres.ts';
import { scratchFolder } from '../../support/scratch.ts';

const PARTS = ['function startGateway', 'function demoMachine', 'function demoHost'];
const FOR_SEVERAL = ['function shareHosts', 'function withLocalHostApart', 'function dialLink'];

/** Which of those are in the files that a gateway has run, as V8's coverage lists them. */
async function loadedParts(args) {
  const scratch = scratchFolder();
  onTestFinished(scratch.close);
  const gateway = await launchGateway(args(scratch), { env: { NODE_V8_COVERAGE: scratch.path('coverage') } });
  expect((await gateway.fetch('/api/machines')).status).toBe(200);
  await gateway.close();
  const scripts = readdirSync(scratch.path('coverage')).flatMap(
    (name) => JSON.parse(readFileSync(scratch.path(`coverage/${name}`), 'utf8')).result,
  );
  const files = scripts.filter(({ url }) => url.includes('/dist/gateway/'));
  const code = files.map(({ url }) => readFileSync(new URL(url), 'utf8')).join('');
  return [...PARTS, ...FOR_SEVERAL].filter((part) => code.includes(part));
}

test('the demo is loaded only when it is served, its host only with --demo, and nothing for several gateways', async () => {
  const target = `127.0.0.1:${await freePort()}`;
  const [withTarget, withNothing, withFlag] = await Promise.all([
    loadedParts(() => [target]),
    loadedParts(({ config }) => config({ virtualbox: { local: false } })),
    loadedParts(() => ['--demo']),
  ]);
  expect([withTarget, withNothing, withFlag]).toEqual([PARTS.slice(0, 1), PARTS.slice(0, 2), PARTS]);
});

test.skipIf(!hasPostgres)('those are loaded with PostgreSQL', async () => {
  const { url } = await newDatabase();
  expect(await loadedParts(() => ['--demo', '--store', url])).toEqual([...PARTS, ...FOR_SEVERAL]);
});
