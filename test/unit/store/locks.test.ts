import { join } from 'node:path';
import Database from 'libsql';
import { beforeEach, expect, it, vi } from 'vitest';
import { STORE_FILE } from '../../../gateway/store/data-folder.ts';
import { LOCK_TIMEOUT_MS } from '../../../gateway/store/sqlite.ts';
import { openStore } from '../../../gateway/store/store.ts';
import { scratchFolder } from '../../support/scratch.ts';

let store;
let other;
beforeEach(async () => {
  const scratch = scratchFolder();
  store = await openStore(scratch.path());
  other = new Database(join(scratch.path(), STORE_FILE));
  return async () => {
    vi.restoreAllMocks();
    other.close();
    await store.destroy();
    scratch.close();
  };
});

const add = (machineId, to = store) =>
  to.insertInto('machinePasswords').values({ machineId, sealed: '' }).execute();
const inTransaction = (machineId) => store.transaction().execute((all) => add(machineId, all));
const onDisk = () => other.prepare('select machineId from machinePasswords').pluck().all();

it('goes on reading while a change waits for another program, and then makes the change', async () => {
  await add('a');
  other.exec('begin immediate');
  const changes = [add('b'), inTransaction('c')];
  await new Promise(setImmediate);
  expect(await store.selectFrom('machinePasswords').selectAll().execute()).toHaveLength(1);
  other.exec('commit');
  await Promise.all(changes);
  expect(onDisk()).toEqual(['a', 'b', 'c']);
});

it('gives up on all that wait for a lock together, and stores what comes after', async () => {
  other.exec('begin immediate');
  const changes = Promise.allSettled([add('a'), inTransaction('b'), add('c')]);
  await new Promise(setImmediate);
  vi.spyOn(performance, 'now').mockReturnValue(performance.now() + LOCK_TIMEOUT_MS);
  expect((await changes).map(({ status }) => status)).toEqual(['rejected', 'rejected', 'rejected']);
  other.exec('commit');
  await add('d');
  await inTransaction('e');
  expect(onDisk()).toEqual(['d', 'e']);
});

it('stores nothing of a transaction in which a statement failed, even if the failure is caught', async () => {
  const careless = store.transaction().execute(async (all) => {
    await add('a', all);
    await add('a', all).catch(() => {});
    await add('b', all).catch(() => {});
  });
  await expect(careless).rejects.toThrow('UNIQUE');
  await add('c');
  expect(onDisk()).toEqual(['c']);
});
