import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test as base, expect } from '../fixtures.ts';

export { expect };

/** The tests of a `describe` that sets `via` run on that back end. */
export const test = base.extend({
  via: ['VBoxManage', { option: true }],

  /** Starts a gateway for `host`, and resolves with calls to its API. */
  openApi: ({ host, via, launchGateway }, use) =>
    use(async ({ args = [], env = host.env } = {}) => {
      const isos = join(host.home, 'isos');
      mkdirSync(isos, { recursive: true });
      const port = via === 'vboxwebsrv' && (await host.startWebService());
      const url = `http://127.0.0.1:${port}`;
      const virtualbox = port
        ? { local: false, hosts: { lab: { url, isoFolders: [isos] } } }
        : { isoFolders: [isos] };
      const config = join(host.home, 'gateway.yaml');
      writeFileSync(config, JSON.stringify({ version: 1, virtualbox }), { mode: 0o600 });
      const gateway = await launchGateway(['--config', config, ...args], { env });

      const call = async (path, options) => {
        const response = await gateway.fetch(`/api/${path}`, options);
        return { status: response.status, body: await response.json() };
      };
      const get = async (path) => (await call(path)).body;
      return {
        gateway,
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
