import { readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { launchGateway } from '../../support/gateway.ts';
import { freePort } from '../../support/ports.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** The files of `demo/` that a gateway has run, as V8's coverage lists them. */
async function loadedDemoFiles(args) {
  const scratch = scratchFolder();
  onTestFinished(scratch.close);
  const gateway = await launchGateway(args(scratch), { env: { NODE_V8_COVERAGE: scratch.path('coverage') } });
  expect((await gateway.fetch('/api/machines')).status).toBe(200);
  await gateway.close();
  const scripts = readdirSync(scratch.path('coverage')).flatMap(
    (name) => JSON.parse(readFileSync(scratch.path(`coverage/${name}`), 'utf8')).result,
  );
  expect(scripts.some(({ url }) => url.endsWith('/gateway/cli/gateway.js'))).toBe(true);
  return scripts.flatMap(({ url }) => /\/gateway\/demo\/(.+)/.exec(url)?.[1] ?? []);
}

test('the demo is loaded only when it is served, and its host only with --demo', async () => {
  const target = `127.0.0.1:${await freePort()}`;
  const [withTarget, withNothing, withFlag] = await Promise.all([
    loadedDemoFiles(() => [target]),
    loadedDemoFiles(({ config }) => config({ virtualbox: { local: false } })),
    loadedDemoFiles(() => ['--demo']),
  ]);
  expect(withTarget).toEqual([]);
  expect(withNothing).toContain('guest.js');
  expect(withNothing).not.toContain('host.js');
  expect(withFlag).toContain('host.js');
});
