import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { KEY_FILE, STORE_FILE } from '../../../gateway/store/data-folder.ts';
import { MachinePasswords } from '../../../gateway/store/machine-passwords.ts';
import { MIGRATIONS } from '../../../gateway/store/schema.ts';
import { openStore } from '../../../gateway/store/store.ts';
import { Vault } from '../../../gateway/store/vault.ts';
import { openStoreOf } from '../../support/engines.ts';

let folder;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'vrdp-web ü#%20-'));
  return () => rmSync(folder, { recursive: true });
});

const addTable = (name) => (store) => store.schema.createTable(name).addColumn('n', 'integer').execute();
const tablesOf = async (store) => (await store.introspection.getTables()).map(({ name }) => name);
/** The `-shm` file is shared memory, in which readers announce themselves. */
const contents = () =>
  readdirSync(folder)
    .filter((name) => !name.endsWith('-shm'))
    .map((name) => [name, readFileSync(join(folder, name), 'base64')]);

describe('the store', () => {
  it('applies each later migration once, and all of it or nothing', async () => {
    const open = (migrations) => openStoreOf(folder, undefined, migrations);
    await (await open()).destroy();
    const broken = [addTable('half'), () => Promise.reject(new Error('the power failed'))];
    await expect(open([...MIGRATIONS, broken])).rejects.toThrow('the power failed');
    expect(await tablesOf(await open())).not.toContain('half');

    const next = [...MIGRATIONS, [addTable('later')]];
    await open(next);
    expect(await tablesOf(await open(next))).toContain('later');
  });

  it('keeps every acknowledged row when killed, and is then refused untouched by an older version', async () => {
    const from = (name) => JSON.stringify(new URL(`../../../gateway/store/${name}.ts`, import.meta.url));
    const script = `
      const [{ openStore }, { MIGRATIONS }] = await Promise.all([import(${from('store')}), import(${from('schema')})]);
      const store = await openStore(process.argv[1], [...MIGRATIONS, []]);
      for (let at = 1; at < 5000; at++) {
        await store.insertInto('audit').values({ at, action: 'sign-out', details: '{}' }).execute();
        process.stdout.write('.');
      }`;
    const child = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script, folder]);
    let acknowledged = 0;
    child.stdout.on('data', (dots) => {
      acknowledged += dots.length;
      if (acknowledged >= 20) child.kill('SIGKILL');
    });
    await once(child, 'close');
    expect(acknowledged).toBeGreaterThanOrEqual(20);

    const before = contents();
    await expect(openStore(folder)).rejects.toThrow(/newer vrdp-web.*untouched/);
    expect(contents()).toEqual(before);

    const store = await openStore(folder, [...MIGRATIONS, []]);
    const rows = await store.selectFrom('audit').select('at').execute();
    expect(rows.length).toBeGreaterThanOrEqual(acknowledged);
  });

  it('refuses a file that is no database, and leaves it as it is', async () => {
    writeFileSync(join(folder, STORE_FILE), 'something else entirely, and long enough to have a header');
    const before = contents();
    await expect(openStore(folder)).rejects.toThrow(/cannot be opened.*backup/);
    expect(contents()).toEqual(before);
  });

  it('holds machine passwords encrypted, in private files', async () => {
    const store = await openStoreOf(folder);
    const passwords = new MachinePasswords(store, new Vault(folder));
    const credentials = { username: 'vrde-user', password: 'open sesame', domain: '' };
    await passwords.set('web', credentials);
    expect(await passwords.find('web')).toEqual(credentials);
    for (const path of readdirSync(folder).map((name) => join(folder, name))) {
      expect(readFileSync(path, 'latin1')).not.toMatch(/sesame|vrde-user/);
      if (process.platform !== 'win32') expect(statSync(path).mode & 0o777).toBe(0o600);
    }

    await store.updateTable('machinePasswords').set({ machineId: 'other' }).execute();
    expect(await passwords.find('other')).toBeUndefined();
    await passwords.set('web', credentials);
    rmSync(join(folder, KEY_FILE));
    expect(await passwords.list()).toContainEqual({ machineId: 'web', readable: false });
  });
});
