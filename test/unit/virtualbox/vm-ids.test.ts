import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../../gateway/store/store.ts';
import { VmIds } from '../../../gateway/virtualbox/vm-ids.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { scratchFolder } from '../../support/processes.ts';
import { silentLog as log } from '../../support/screen.ts';

const UUID = '0a1b2c3d-0000-4000-8000-00000000000f';

/** Resolves with a function that runs a gateway's life on one data folder, and gives the id on each host. */
async function dataFolder(rows = {}) {
  const store = await openStore(scratchFolder());
  for (const [table, row] of Object.entries(rows)) await store.insertInto(table).values(row).execute();
  const lifetime = new Lifetime();
  onTestFinished(() => lifetime.end() ?? store.destroy());
  return async (configured, answering) => {
    const ids = new VmIds(configured, { store, lifetime, log });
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

const COPY = `${UUID}.a`;
const PIN = { identity: COPY, sha256: null };
const USER = { id: 'u', username: 'u', name: 'U', totpStep: 0, groups: '[]' };

test.each([
  ['knownServers', PIN],
  ['machinePasswords', { machineId: COPY, sealed: '' }],
  ['recordingRequests', { machineId: COPY, monitor: 1, makerId: 'owner', makerName: '' }],
  ['users', { ...USER, grants: JSON.stringify({ [COPY]: ['view'] }) }],
])('a copy that the release knew as one, by a row of %s, stays so in either order', async (table, row) => {
  for (const [order] of ORDERS) {
    const run = await dataFolder({ [table]: row });
    expect(await run(['a', 'b'], order)).toEqual({ a: COPY, b: UUID });
  }
});

test("such a copy does not take the original's id while that host is away", async () => {
  const run = await dataFolder({ knownServers: PIN });
  expect(await run(['a', 'b'], ['a'])).toEqual({ a: COPY });
  expect(await run(['a', 'b'], ['a', 'b'])).toEqual({ a: COPY, b: UUID });
});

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
