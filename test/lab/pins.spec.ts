import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { issueCertificate } from '../support/certificates.ts';
import { runCommand } from '../support/command.ts';
import { start, stop, test, vmAt } from './display-fixtures.ts';
import { expect } from './fixtures.ts';
import { vrdpOn } from './support/host.ts';

test("a VM's certificate is pinned in the store, until the command forgets it", async ({
  computer,
  scratch,
}) => {
  const { host } = computer;
  const id = await host.newVm('pinned', { settings: vrdpOn('5000') });
  const gateway = await computer.serve();
  const vm = vmAt(gateway, id);
  const pin = async (...args) => (await runCommand('pin', ...args, '--data-dir', gateway.dataDir)).output;

  /** Resolves with the new certificate's fingerprint. */
  async function startWith(name) {
    const { cert, key } = issueCertificate(scratch, name, { key: 'rsa:2048' });
    const files = [`Security/ServerCertificate=${cert}`, `Security/ServerPrivateKey=${key}`];
    await host.manage('modifyvm', id, ...files.flatMap((file) => ['--vrdeproperty', file]));
    await start(host, id);
    await vm.expect({ state: 'running', console: { available: true } });
    return new X509Certificate(readFileSync(cert)).fingerprint256;
  }

  const first = await startWith('first');
  expect(await vm.attempt()).toBe('tls');
  expect(await pin('list')).toContain(`${id}  ${first}`);

  await stop(host, id);
  const second = await startWith('second');
  await expect.poll(vm.attempt).toMatch(/^certificate-changed/);
  await pin('forget', id);
  expect(await vm.attempt()).toBe('tls');
  expect(await pin('list')).toContain(`${id}  ${second}`);
});
