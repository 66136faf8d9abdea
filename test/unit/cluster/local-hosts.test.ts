import { hostname } from 'node:os';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { idFrom } from '../../../gateway/config/resolve.ts';
import { localHost } from '../../../gateway/config/vboxmanage.ts';
import { SoleGateway } from '../../../gateway/store/coordination.ts';
import { openStore } from '../../../gateway/store/store.ts';
import { withLocalHostApart } from '../../../gateway/virtualbox/cluster/local-host.ts';
import { ReportedHosts } from '../../../gateway/virtualbox/cluster/reported-hosts.ts';
import { Reporter } from '../../../gateway/virtualbox/cluster/reports.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { copyReleasedData } from '../../support/released-data.ts';

afterEach(() => vi.useRealTimers().unstubAllEnvs());

async function registry() {
  const store = await openStore(copyReleasedData());
  onTestFinished(() => store.destroy());
  const coordination = new SoleGateway();
  async function idOf(home, id) {
    vi.stubEnv('VBOX_USER_HOME', home);
    const local = { ...localHost('VBoxManage', []), ...(id && { id, idIsChosen: true }) };
    return (await withLocalHostApart(store, [local], coordination))[0].id;
  }
  return { idOf, coordination };
}

it('gives each VirtualBox an id of its own, and the same one again', async () => {
  const { idOf } = await registry();
  const named = `local-${idFrom(hostname()).slice(0, 50)}`;
  const ids = [];
  for (const home of ['/a', '/b', '/c', '/b', '/a']) ids.push(await idOf(home));
  expect(ids).toEqual(['local', named, `${named}-2`, named, 'local']);
});

it('lets a chosen id pass to another VirtualBox only when no gateway watches the first', async () => {
  const { idOf, coordination } = await registry();
  await idOf('/a', 'rack');
  const lease = await coordination.take('host:rack', new Lifetime());
  expect(await idOf('/a', 'rack')).toBe('rack');

  vi.useRealTimers().useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  vi.setTimerTickMode('nextTimerAsync');
  await expect(idOf('/b', 'rack')).rejects.toThrow('has "rack" for another VirtualBox');
  lease.end();
  expect(await idOf('/b', 'rack')).toBe('rack');
});

it("lists another gateway's VMs as they come and go, and as unknown while it is silent", async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const vm = (id) => ({ summary: { id, host: 'far', state: 'running' } });
  let vms = [vm('a'), vm('b')];
  const host = { summary: { id: 'far', status: 'online' }, loading: false, complete: true };
  const reporter = new Reporter(
    { gateway: 'other', canWatch: ['far'] },
    { all: [host], machines: () => vms },
  );
  let answers = true;
  const reported = new ReportedHosts([], {
    own: { all: [], find: () => undefined },
    ask: async (known) => (answers ? [reporter.report(known)] : []),
    lifetime: new Lifetime(),
  });
  async function listed() {
    await reported.loaded;
    return reported.machines().map(({ summary }) => `${summary.id} ${summary.state}`);
  }

  expect(await listed()).toEqual(['a running', 'b running']);
  vms = [vm('b'), vm('c')];
  expect(await listed()).toEqual(['b running', 'c running']);
  answers = false;
  expect(await listed()).toEqual(['b running', 'c running']);
  vi.advanceTimersByTime(10_001);
  expect(await listed()).toEqual(['b unknown', 'c unknown']);
  expect(reported.views()).toMatchObject([{ summary: { status: 'unreachable' } }]);
  answers = true;
  vms = [vm('c')];
  expect(await listed()).toEqual(['c running']);
});
