import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../../gateway/store/store.ts';
import { VmIds } from '../../../gateway/virtualbox/vm-ids.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { scratchFolder } from '../../support/processes.ts';
import { silentLog as log } from '../../support/screen.ts';

const UUID = '0a1b2c3d-0000-4000-8000-00000000000f';

/** Resolves with a function that runs a gateway's life on one data folder, and gives the id on each host. */
async function dataFolder(usedIds = []) {
  const store = await openStore(scratchFolder());
  const lifetime = new Lifetime();
  onTestFinished(() => lifetime.end() ?? store.destroy());
  return async (configured, answering) => {
    const ids = new VmIds(configured, { store, lifetime, log, inUse: async (id) => usedIds.includes(id) });
    for (const host of configured) if (!answering.includes(host)) ids.unreachable(host);
    const assigned = [];
    for (const host of answering) {
      assigned.push(ids.assign(host, [UUID]));
      for (let turn = 0; turn < 20; turn++) await setImmediate();
    }
    await Promise.all(assigned);
    return Object.fromEntries(answering.map((host) => [host, ids.of(host, UUID)]));
  };
}

const ORDERS = [[['a', 'b']], [['b', 'a']]];

test.each(ORDERS)(
  'the first host of the configuration has the plain id, as they answer in the order %j',
  async (order) => {
    const run = await dataFolder();
    expect(await run(['a', 'b'], order)).toEqual({ a: UUID, b: `${UUID}.b` });
  },
);

test.each(ORDERS)(
  'a copy that the release knew as one stays so, as they answer in the order %j',
  async (order) => {
    const run = await dataFolder([`${UUID}.a`]);
    expect(await run(['a', 'b'], order)).toEqual({ a: `${UUID}.a`, b: UUID });
  },
);

test('an id never passes to the copy: not by a new order, an outage, or the removal of a host', async () => {
  const run = await dataFolder();
  await run(['a', 'b'], ['a', 'b']);
  expect(await run(['b', 'a'], ['b', 'a'])).toEqual({ a: UUID, b: `${UUID}.b` });
  expect(await run(['c', 'a', 'b'], ['c', 'b'])).toEqual({ b: `${UUID}.b`, c: `${UUID}.c` });
  expect(await run(['b'], ['b'])).toEqual({ b: `${UUID}.b` });
});

test("a host that is renamed in the configuration keeps its VMs' ids", async () => {
  const run = await dataFolder();
  await run(['old'], ['old']);
  expect(await run(['new'], ['new'])).toEqual({ new: UUID });
});
