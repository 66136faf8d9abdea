import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { owning } from '../../browser/fixtures.ts';
import { startSshd } from '../../support/sshd.ts';
import { test as base, expect } from '../fixtures.ts';
import { startNetwork } from './network.ts';

export { expect };

/** The tests of a `describe` that sets `via` run on that back end. */
export const test = base.extend({
  via: ['VBoxManage', { option: true }],

  startNetwork: owning(startNetwork),
  startSshd: owning(startSshd),

  /** Over SSH, it is in a network namespace, where nothing but `sshd` can be reached. */
  host: async ({ via, startHost, startNetwork, startSshd }, use) => {
    if (via !== 'ssh') return use(await startHost());
    const [network, outside] = [await startNetwork(), await startNetwork()];
    const [host, address] = await Promise.all([startHost(network), network.link(outside)]);
    const sshd = await startSshd({
      prefix: network.prefix,
      clientPrefix: outside.prefix,
      address,
      env: host.env,
    });
    await use({ ...host, network, sshd });
  },

  /** Starts a gateway for `host`, and resolves with calls to its API. `keys` are that host's, and `config` all others. */
  openApi: ({ host, via, launchGateway }, use) =>
    use(async ({ args = [], env = host.sshd ? { PATH: host.sshd.path } : host.env, keys, config } = {}) => {
      const isos = join(host.home, 'isos');
      mkdirSync(isos, { recursive: true });
      const port = via === 'vboxwebsrv' && (await host.startWebService());
      const url = port ? `http://127.0.0.1:${port}` : host.sshd && 'ssh://server';
      const lab = { isoFolders: [isos], ...keys };
      const virtualbox = url ? { local: false, hosts: { lab: { url, ...lab } } } : lab;
      const file = join(host.home, 'gateway.yaml');
      writeFileSync(file, JSON.stringify({ version: 1, virtualbox, ...config }), { mode: 0o600 });
      const gateway = await launchGateway(['--config', file, ...args], { env });

      const call = async (path, options) => {
        const response = await gateway.fetch(`/api/${path}`, options);
        return { status: response.status, body: await response.json() };
      };
      const get = async (path) => (await call(path)).body;
      return {
        gateway,
        hostId: url ? 'lab' : 'local',
        port,
        isos,
        call,
        get,
        /** Resolves with a task that is done, or with the failure. */
        act: async (vm, path, json, method = 'POST') =>
          (await call(`machines/${vm}/${path}${path.includes('?') ? '&' : '?'}wait=true`, { json, method }))
            .body,
        /** Waits until the gateway says this of a VM, or of its `details`. */
        shows: (path, expected) =>
          expect.poll(() => get(`machines/${path}`), { intervals: [100] }).toMatchObject(expected),
      };
    }),
});

/** Writes a small disc image, and resolves with its path. */
export async function makeIso(host, folder, name) {
  const content = join(host.home, 'disc');
  writeFileSync(content, name);
  await host.run('xorriso', '-as', 'mkisofs', '-quiet', '-o', join(folder, name), content);
  return join(folder, name);
}

/** The first such line, since a snapshot's description can imitate it. */
export const stateOf = async (host, vm) =>
  /^VMState="(.*)"/m.exec(await host.manage('showvminfo', vm, '--machinereadable'))[1];
