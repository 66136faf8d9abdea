import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { pino } from 'pino';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { fail } from '../../../gateway/demo/stand-in/com-error.ts';
import { Hosts } from '../../../gateway/virtualbox/hosts.ts';
import { startTeleport } from '../../../gateway/virtualbox/teleport.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { startVBoxManage, startWebService } from '../../support/virtualbox.ts';

async function owned(start) {
  const standIn = await start();
  onTestFinished(standIn.close);
  return standIn;
}

async function watch(...standIns) {
  const lifetime = new Lifetime();
  const settings = standIns.map(({ via }, index) => ({
    id: `h${index}`,
    name: `Host ${index}`,
    via,
    address: '127.0.0.1',
    isoFolders: [],
  }));
  const hosts = new Hosts(settings, {
    lifetime,
    log: pino({ level: 'silent' }),
    sources: {},
    attended: () => true,
  });
  onTestFinished(() => {
    lifetime.end();
    return hosts.close();
  });
  await hosts.loaded;
  const find = (id) => hosts.machines().find((vm) => vm.id === id);
  return {
    hosts,
    find,
    states: () => Object.fromEntries(hosts.machines().map(({ summary }) => [summary.name, summary.state])),
    statuses: () => hosts.all.map(({ summary }) => summary.status),
  };
}

describe('several hosts', () => {
  it('are listed while another is silent and a third is down', async () => {
    const [working, down] = [await owned(startWebService), await owned(startWebService)];
    down.service.close();
    const silent = createServer().listen(0, '127.0.0.1');
    await once(silent, 'listening');
    onTestFinished(() => silent.close().closeAllConnections());
    await working.host.register({ name: 'a' });

    const { states, statuses } = await watch(
      { via: { ...down.via, url: `http://127.0.0.1:${silent.address().port}/` } },
      down,
      working,
    );
    await expect.poll(states).toEqual({ a: 'poweroff' });
    await expect.poll(statuses).toEqual(['connecting', 'unreachable', 'online']);
  });

  it('show a lost host as such, and catch up when it is back', async () => {
    const { host, service, via } = await owned(startWebService);
    const vm = await host.register({ name: 'a' });
    const { states, statuses, find } = await watch({ via });
    await expect.poll(states).toEqual({ a: 'poweroff' });

    service.close();
    await expect.poll(statuses).toEqual(['unreachable']);
    expect(find(vm.id).summary).toMatchObject({
      state: 'unknown',
      console: { reason: expect.stringContaining('cannot be reached') },
    });
    await vm.enter('saved');
    await host.register({ name: 'b' });
    await service.listen();
    await expect.poll(states).toEqual({ a: 'saved', b: 'poweroff' });
  });

  it('keep apart two VMs with one UUID', async () => {
    const both = [await owned(startWebService), await owned(startWebService)];
    const id = randomUUID();
    await both[1].host.register({ id, name: 'original' });
    const { states, find } = await watch(...both);
    await expect.poll(states).toEqual({ original: 'poweroff' });
    await both[0].host.register({ id, name: 'copy' });
    await expect.poll(() => find(`${id}.h0`)?.summary.name).toBe('copy');
    expect(find(id).summary.name).toBe('original');
  });

  it('teleport between them, and stop the target when that fails', async () => {
    const [from, to] = [await owned(startWebService), await owned(startWebService)];
    from.host.neighbours = [to.host];
    const source = await from.host.register({ name: 'source', state: 'running' });
    const unlike = await to.host.register({ name: 'unlike', memorySize: 1 });
    const twin = await to.host.register({ name: 'twin' });
    const { states, find } = await watch(from, to);
    await expect.poll(states).toEqual({ source: 'running', unlike: 'poweroff', twin: 'poweroff' });

    await expect(startTeleport(find(source.id), find(unlike.id), 6100).finished).rejects.toThrow(
      'Memory size mismatch',
    );
    await expect.poll(() => [unlike.state, unlike.config.teleporterEnabled]).toEqual(['poweroff', false]);
    await startTeleport(find(source.id), find(twin.id), 6100).finished;
    await expect.poll(states).toEqual({ source: 'teleported', unlike: 'poweroff', twin: 'running' });
  });
});

describe('vboxwebsrv', () => {
  it('is followed by its events, and only the VM that changed is read again', async () => {
    const { host, via, requests, service } = await owned(startWebService);
    const vms = await Promise.all(
      Array.from({ length: 20 }, (_, index) => host.register({ name: `vm-${index}` })),
    );
    const { states, find } = await watch({ via });
    await expect.poll(() => Object.values(states())).toEqual(vms.map(() => 'poweroff'));

    requests.length = 0;
    const { revision } = find(vms[7].id).summary;
    await vms[7].takeSnapshot('elsewhere', '', () => {});
    await expect.poll(() => find(vms[7].id).summary.revision).toBeGreaterThan(revision);
    const asked = requests.flatMap(({ xml }) => /<nameOrId>(.*?)</.exec(xml)?.[1] ?? []);
    expect(new Set(asked)).toEqual(new Set([vms[7].id]));

    service.expireLogons();
    host.unregister(vms[0]);
    await expect.poll(() => find(vms[0].id)).toBeUndefined();
  });
});

describe('VBoxManage', () => {
  it('has a complete first list, even if that takes several polls', async () => {
    const { host, via, program } = await owned(startVBoxManage);
    await host.register({});
    const polls = () => program.calls.filter((args) => args.includes('vms')).length;
    program.intercept = async ([command]) => {
      if (command === 'showvminfo') await vi.waitUntil(() => polls() >= 3, 60_000);
    };
    expect((await watch({ via })).hosts.machines()).toHaveLength(1);
  });

  it('shows every VM beside a broken, a failing and a forging one, and polls with a few processes', async () => {
    const { host, via, program } = await owned(startVBoxManage);
    const plain = await host.register({ name: 'plain' });
    const forger = `x" {${randomUUID()}}\n"renamed" {${plain.id}}\n"y`;
    await host.register({ name: forger });
    await host.register({ state: 'inaccessible' });
    const failing = await host.register({ name: 'failing' });
    const [paused] = [
      await host.register({ name: 'a', state: 'running' }),
      await host.register({ name: 'b', state: 'running' }),
    ];
    program.intercept = ([, id]) => (id === failing.id ? fail('failed', 'Unexpected error') : undefined);

    const { states } = await watch({ via });
    const expected = {
      plain: 'poweroff',
      [forger]: 'poweroff',
      '<inaccessible>': 'inaccessible',
      failing: 'unknown',
      a: 'running',
      b: 'running',
    };
    await expect.poll(states).toEqual(expected);

    program.calls.length = 0;
    await paused.pause();
    await expect.poll(states).toEqual({ ...expected, a: 'paused' });
    const count = (word) => program.calls.filter((args) => args.includes(word)).length;
    // One VM in rotation at each poll, the one that changed, a poll that had begun, and a retry.
    expect(count('showvminfo')).toBeLessThanOrEqual(count('vms') + 3);
  });
});
