import { execFile } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { BUILT_COMMAND } from '../../support/gateway.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** What the doctor prints for a configuration that every user may read. */
function examine(keys) {
  const scratch = scratchFolder();
  onTestFinished(scratch.close);
  const flags = scratch.config({ dataDir: 'data', virtualbox: { local: false }, ...keys });
  chmodSync(flags[1], 0o644);
  const args = [BUILT_COMMAND, 'doctor', '--port', '0', ...flags];
  return new Promise((resolve) => execFile(process.execPath, args, (_, stdout) => resolve(stdout)));
}

it('warns of a gateway that would serve no machine', async () => {
  expect(await examine({ demo: false })).toMatch(/warning .*no machine would be served/);
});

it("takes the store's key and a passphrase for secrets, but not the path of a key", async () => {
  const tls = { cert: 'cert.pem', key: 'key.pem' };
  expect(await examine({ accounts: { key: 'k'.repeat(32) } })).toContain('holds a secret');
  expect(await examine({ listen: { tls: { ...tls, passphrase: 'sesame' } } })).toContain('holds a secret');
  expect(await examine({ listen: { tls } })).toContain('is valid');
});

it("warns of a space at a password's end", async () => {
  const targets = { web: { address: '127.0.0.1:1', credentials: { password: 'sesame ' } } };
  expect(await examine({ targets })).toContain('ends with a space');
});
