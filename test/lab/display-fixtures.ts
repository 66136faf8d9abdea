import { createHash } from 'node:crypto';
import { owning } from '../browser/fixtures.ts';
import { scratchFolder } from '../support/scratch.ts';
import { openViewer } from '../support/viewer.ts';
import { test as base, expect } from './fixtures.ts';
import { startNetwork } from './support/network.ts';

export const BACK_ENDS = ['VBoxManage', 'vboxwebsrv'];

export const test = base.extend({
  startNetwork: owning(startNetwork),
  scratch: async ({ scratchFolder }, use) => use(await scratchFolder()),
  scratchFolder: owning(scratchFolder),

  /** A computer of its own, with nothing but loopback and VirtualBox as it comes. `serve` starts a gateway there, which the test reaches. */
  computer: async ({ startNetwork, startHost, launchGateway, scratch }, use) => {
    const network = await startNetwork();
    const host = await startHost({ ...network, awake: false });
    await use({
      host,
      network,
      beyondLoopback: async () =>
        (await network.listeners()).filter((each) => !/^(127\.|\[::1\])/.test(each)),
      async serve(backEnd = 'VBoxManage', args = []) {
        const url = backEnd === 'vboxwebsrv' && `http://127.0.0.1:${await host.startWebService()}`;
        const config = url ? scratch.config({ virtualbox: { hosts: { lab: { url } } } }) : [];
        const gateway = await launchGateway([...config, ...args], { env: host.env, prefix: network.prefix });
        await network.tunnel(gateway.port);
        // A slow web service's VMs come after the first list.
        const count = (await host.manage('list', 'vms')).match(/\}$/gm).length;
        const listed = async () => (await (await gateway.fetch('/api/machines')).json()).length;
        await expect.poll(listed).toBeGreaterThanOrEqual(count);
        return gateway;
      },
    });
  },
});

export const start = (host, vm) => host.manage('startvm', vm, '--type', 'headless');

export async function stop(host, vm) {
  await host.manage('controlvm', vm, 'poweroff');
  // This waits for the lock, which the VM's process keeps a little longer.
  await host.manage('modifyvm', vm, '--cpus', 1);
}

/** Resolves with its UUID. */
export async function clone(host, vm, name) {
  await host.manage('clonevm', vm, '--name', name, '--register');
  return (await host.info(name)).UUID;
}

/** As `VBoxManage internalcommands passwordhash` makes it, for the library VBoxAuthSimple. */
export const passwordHash = (password) => createHash('sha256').update(password).digest('hex');

/** One VM, through a gateway's API. */
export function vmAt(gateway, id) {
  const path = `/api/machines/${id}`;
  const task = async (route, options) => {
    const response = await gateway.fetch(`${path}/${route}?wait=true`, options);
    const answer = await response.json();
    expect(answer).toEqual(expect.objectContaining({ status: 'done' }));
    return answer.result;
  };
  const summary = async () => (await gateway.fetch(`${path}/refresh`, { method: 'POST' })).json();
  const open = (options) => openViewer(gateway, { machine: id, ...options });
  return {
    id,
    path,
    task,
    summary,
    open,
    expect: (fields) => expect.poll(summary).toMatchObject(fields),
    cure: (cure) => task(`cures/${cure}`, { method: 'POST' }),
    play: () => task('power', { json: { action: 'start', withConsole: true } }),

    /** Resolves with the security of a console that opened, or else the failure's `code/cause`. */
    async attempt(options) {
      const { opened, failure, close } = await open(options);
      close();
      return opened?.security ?? `${failure.code}/${failure.params.cause}`;
    },
  };
}
