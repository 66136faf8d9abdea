import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { checkData } from '../../../gateway/cli/doctor/data-checks.ts';
import { loadConfig } from '../../../gateway/config/load.ts';
import { copyTables, tablesOf } from '../../../gateway/store/copy.ts';
import { moveStore } from '../../../gateway/store/move.ts';
import { connectDatabase, openDatabase, withDatabase } from '../../../gateway/store/postgres/database.ts';
import { TIMEOUTS } from '../../../gateway/store/postgres/driver.ts';
import { MIGRATIONS } from '../../../gateway/store/schema.ts';
import { openStore } from '../../../gateway/store/store.ts';
import { issueCertificate } from '../../support/certificates.ts';
import { runCommand } from '../../support/command.ts';
import { databaseSettings } from '../../support/engines.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, signIn } from '../../support/people.ts';
import { hasPostgres, PASSWORD, startPostgres, USER } from '../../support/postgres.ts';
import { scratchFolder } from '../../support/processes.ts';
import { copyReleasedData, released } from '../../support/released-data.ts';
import { scratchFolder as lastingFolder } from '../../support/scratch.ts';

const scratch = lastingFolder();
afterAll(scratch.close);
const configured = (store, env) => loadConfig(scratch.config({ store, dataDir: scratch.path() })[1], [], env);

describe('the address', () => {
  it.each([
    ['postgres://db.example.org/vrdp', { host: 'db.example.org', port: 5432, tls: { mode: 'verify-full' } }],
    [
      'postgresql://a%40b:p%2F+@x@[::1]:6432/v%20w',
      { user: 'a@b', password: 'p/+@x', host: '::1', port: 6432, database: 'v w' },
    ],
    [
      'postgres://me@/vrdp?host=/run/postgresql&port=5433',
      { host: '/run/postgresql', port: 5433, tls: { mode: 'disable' } },
    ],
    ['postgres://%2Ftmp/vrdp?password=a+b', { host: '/tmp', password: 'a+b' }],
    ['postgres://db/vrdp?sslmode=require', { tls: { mode: 'require' } }],
  ])('may be %s', (url, settings) => expect(configured(url).store).toMatchObject(settings));

  it.each([
    ['mysql://me:sesame@db/vrdp', 'Write it as postgres://'],
    ['postgres://me:sesame@db', 'Write it as postgres://'],
    ['postgres://me:ses/ame@db/vrdp', 'percent-encoded'],
    ['postgres://me:sesame%@db/vrdp', 'percent-encoded'],
    ['postgres://me:sesame@db:99999/vrdp', 'Write it as postgres://'],
    ['postgres://me:sesame@one,two/vrdp', 'Give one host'],
    ['postgres://me:sesame@db/vrdp?sslmode=prefer', 'choose from: disable'],
    ['postgres://me:sesame@db/vrdp?ssl=true', 'there may be only'],
  ])('may not be %s', async (url, problem) => {
    const { message } = await databaseSettings(url).catch((error) => error);
    expect(message).toMatch(new RegExp(`^--store: .*${problem}`));
    expect(message).not.toMatch(/ses.?ame/);
  });
});

describe.skipIf(!hasPostgres)('on PostgreSQL', () => {
  let server;
  let authority;
  beforeAll(async () => {
    authority = issueCertificate(scratch, 'authority');
    server = await startPostgres({ tls: issueCertificate(scratch, 'server', { issuer: authority }) });
    return server.close;
  });
  const emptyDatabase = async (terms) => {
    const database = await server.newDatabase(terms);
    return { ...database, settings: await databaseSettings(database.url) };
  };
  const closing = (store) => {
    onTestFinished(() => store.destroy());
    return store;
  };
  async function doctor(store) {
    const lines = [];
    for await (const result of checkData(configured(store))) lines.push(Object.values(result).join(' '));
    return lines.join('\n');
  }

  it('signs in with a password from a file or the environment, and verifies the certificate', async () => {
    const { name } = await server.newDatabase();
    const url = `postgres://${USER}@127.0.0.1:${server.port}/${name}`;
    const password = { file: scratch.save('password', `${PASSWORD}\r\n`) };
    const hasTls = (store, env) =>
      withDatabase(configured(store, env).store, async (database) => {
        const { rows } = await sql`select ssl from pg_stat_ssl where pid = pg_backend_pid()`.execute(
          database,
        );
        return rows[0].ssl;
      });
    expect(await hasTls({ url, password, ca: authority.cert })).toBe(1);
    expect(
      await hasTls({ url: `${url}?sslmode=require`, password: { env: 'SECRET' } }, { SECRET: PASSWORD }),
    ).toBe(1);
    expect(await hasTls(`postgres://${USER}@/${name}?host=${server.socketFolder}&port=${server.port}`)).toBe(
      0,
    );
    await expect(hasTls(url)).rejects.toThrow('it asks for a password');
    vi.stubEnv('PGPASSWORD', PASSWORD);
    onTestFinished(() => vi.unstubAllEnvs());
    expect(await hasTls(url)).toBe(0);

    const stranger = issueCertificate(scratch, 'stranger').cert;
    await expect(hasTls({ url, ca: stranger })).rejects.toThrow("Give its authority's certificate");
    await expect(hasTls(`${url}?sslmode=verify-full`)).rejects.toThrow("Give its authority's certificate");
    const misnamed = `${url.replace('127.0.0.1', '127.1')}?sslrootcert=${authority.cert}`;
    await expect(hasTls(misnamed)).rejects.toThrow('Name the server as its certificate does');
    expect(await hasTls(`${misnamed}&sslmode=verify-ca`)).toBe(1);
  });

  it('has doctor say what is wrong with a database, and change nothing', async () => {
    const { url, name, sql } = await server.newDatabase();
    expect(await doctor(url)).toMatch(/answers, with PostgreSQL \d+.*Turn fsync.*no store in it yet/s);
    expect(await sql("select count(*) from pg_tables where schemaname = 'public'")).toBe('0');
    expect(await doctor(url.replace('pass', 'guess'))).toMatch(
      /error .*authentication failed.*Check the user/,
    );
    expect(await doctor(`${url}x`)).toMatch(/error .*does not exist.*createdb/);
    await sql(`alter database ${name} owner to postgres; create table migrations (name text)`);
    expect(await doctor(url)).toMatch(/error .*another program's tables/);
    await sql('drop table migrations');
    expect(await doctor(url)).toMatch(/error This user may not make tables/);
    const latin = await server.newDatabase("encoding 'LATIN1' template template0");
    expect(await doctor(latin.url)).toMatch(/error .*encoding LATIN1/);
  });

  it('migrates once for several that start at once, wholly or not at all, and is then refused by an older one', async () => {
    const { settings, sql } = await emptyDatabase();
    const broken = [...MIGRATIONS, [() => Promise.reject(new Error('the power failed'))]];
    await expect(openDatabase(settings, broken)).rejects.toThrow('the power failed');
    expect(await sql("select count(*) from pg_tables where schemaname = 'public'")).toBe('0');
    const step = vi.fn();
    await Promise.all([1, 2, 3].map(() => openDatabase(settings, [...MIGRATIONS, [step]])));
    expect(step).toHaveBeenCalledOnce();
    await expect(openDatabase(settings)).rejects.toThrow(/newer vrdp-web.*untouched/);
  });

  describe('a store', () => {
    let settings;
    beforeAll(async () => {
      ({ settings } = await emptyDatabase());
    });
    const add = (store, machineId) =>
      store.insertInto('machinePasswords').values({ machineId, sealed: '' }).execute();
    const ids = (store) => store.selectFrom('machinePasswords').select('machineId').orderBy('machineId');

    it('answers as SQLite does', async () => {
      const answers = async (store) => {
        for (const id of ['b', 'B', 'é', 'a-b', 'ab', '😀', '\uffff', "'$1", 'half \ud83d'])
          await add(store, id);
        const audit = store.insertInto('audit').values({ at: 2 ** 53 - 1, action: '', details: '' });
        return Promise.all([
          ids(store).execute(),
          ids(store).where('machineId', 'in', []).execute(),
          ids(store).where('machineId', '=', 'b\0').execute(),
          audit.returning(['id', 'at']).execute(),
          store
            .selectFrom('clock')
            .select(({ fn }) => [fn.countAll().as('count'), fn.sum('aheadMs').as('sum')])
            .execute(),
          store
            .selectFrom('clock')
            .select((row) => row('aheadMs', '<', 0.5).as('less'))
            .execute(),
        ]);
      };
      expect(await answers(closing(await openDatabase(settings)))).toEqual(
        await answers(closing(await openStore(scratchFolder()))),
      );
    });

    it('lets the transactions of several gateways take turns, and stores nothing of one that failed', async () => {
      const stores = [closing(await openDatabase(settings)), closing(await openDatabase(settings))];
      const read = async (store) =>
        (await store.selectFrom('accessState').selectAll().executeTakeFirst()).revision;
      const raise = (store) =>
        store.transaction().execute(async (all) => {
          // A read beside the transaction finds a free connection, however many wait.
          await read(store);
          await all
            .updateTable('accessState')
            .set({ revision: (await read(all)) + 1 })
            .execute();
        });
      await Promise.all(Array.from({ length: 40 }, (_, n) => raise(stores[n % 2])));
      expect(await read(stores[0])).toBe(40);

      const careless = stores[0].transaction().execute(async (all) => {
        await add(all, 'twice');
        await add(all, 'twice').catch(() => {});
      });
      await expect(careless).rejects.toThrow('unique');
      expect(await ids(stores[0]).where('machineId', '=', 'twice').execute()).toEqual([]);
    });

    it('gives up on a lock that lasts, reads meanwhile, and takes the lock from a gateway that has frozen', async () => {
      const store = closing(await openDatabase(settings));
      const impatient = closing(connectDatabase(settings, { ...TIMEOUTS, lock: 50, idle: 50 }));
      await store.transaction().execute(async () => {
        await expect(add(impatient, 'late')).rejects.toMatchObject({ status: 503 });
        await ids(impatient).execute();
      });
      const frozen = closing(connectDatabase(settings, { ...TIMEOUTS, idle: 50 }));
      await expect(frozen.transaction().execute(() => add(store, 'other'))).rejects.toMatchObject({
        status: 503,
      });
      expect(await ids(store).where('machineId', 'in', ['late', 'other']).execute()).toEqual([
        { machineId: 'other' },
      ]);
    });

    it('is copied page by page, and not at all if a row arrives changed', async () => {
      const [file, database] = [
        closing(await openStore(scratchFolder())),
        closing(await openDatabase(settings)),
      ];
      const names = Array.from({ length: 1200 }, (_, n) => ({
        field: 'actor',
        value: `${n % 7}`,
        name: `É${n}`,
        folded: '',
      }));
      await file.insertInto('auditNames').values(names).execute();
      await file.insertInto('knownStates').values({ subject: 'a', state: 'nul \0', since: 1.5 }).execute();
      const tables = await tablesOf(file);
      const copy = () => database.transaction().execute((to) => copyTables(file, to, tables));
      expect((await copy()).get('auditNames')).toBe(1200);
      expect(await database.selectFrom('knownStates').select(['state', 'since']).execute()).toEqual([
        { state: 'nul ', since: 2 },
      ]);
      await sql`alter table "knownStates" alter since type numeric(3, -1)`.execute(database);
      await expect(copy()).rejects.toThrow('knownStates differs');
    });
  });

  it("takes in the first release's store, and gives it to a backup that either engine restores", async () => {
    const [dataDir, { url, settings }] = [copyReleasedData(), await emptyDatabase()];
    const before = readFileSync(join(dataDir, 'store.sqlite'));
    const command = (...args) => runCommand(...args, '--data-dir', dataDir, '--store', url);
    const { output } = await command('move-store');
    expect(output).toContain(`Audit entries: ${released.auditEntries}.`);
    const original = /former file is in (.*)\./.exec(output)[1];
    expect(readFileSync(join(original, 'store.sqlite')).equals(before)).toBe(true);
    await expect(openStore(dataDir)).rejects.toThrow('add --store');
    await expect(moveStore(original, settings, false)).rejects.toThrow('--force');

    async function start(place) {
      const gateway = await runGateway({ ...released.config, ...place });
      const script = gateway.as({ authorization: `Bearer ${released.tokens.control.secret}` });
      expect((await script.fetch('/api/machines')).status).toBe(200);
      await signIn(gateway, { username: 'viewer', password: released.password });
      expect(await (await gateway.fetch('/api/machines/web/credentials')).json()).toMatchObject({
        stored: true,
      });
      expect(await auditLog(gateway, { limit: 1000, until: released.writtenAt })).toHaveLength(
        released.auditEntries,
      );
      expect(await auditLog(gateway, { action: 'store.moved' })).toHaveLength(1);
      expect(await gateway.parts.store.selectFrom('knownServers').selectAll().execute()).toHaveLength(3);
      return gateway;
    }
    const gateway = await start({ dataDir, store: url });
    expect(await doctor(url)).toContain('Its store is up to date.');
    await gateway.fetch('/api/teams', { json: { name: 'Desk', grants: { web: ['viewer'] } } });
    const json = { file: btoa('username,teams,expires\nzoe,Desk,2090-01-01'), passwordLinks: true };
    await gateway.fetch('/api/users/import', { json });
    const zoeAt = async (gateway) => (await gateway.fetch('/api/users?search=zoe')).json();
    const zoe = await zoeAt(gateway);
    expect(zoe).toMatchObject([{ teams: [{ name: 'Desk' }], teamGrants: { web: ['view'] } }]);
    const file = join(scratchFolder(), 'backup.tar.gz');
    expect((await command('backup', file)).output).toContain('holds the store, its key');
    await expect(moveStore(original, settings, true)).rejects.toThrow('Stop all its gateways');
    await gateway.fetch('/api/users', { json: { username: 'later' } });
    await gateway.close();

    expect(await command('restore', file, '--force')).toMatchObject({ status: 0 });
    const restored = await start({ dataDir, store: url });
    expect(await (await restored.fetch('/api/users?search=later')).json()).toEqual([]);
    expect(await zoeAt(restored)).toEqual(zoe);
    await restored.close();
    const kept = join(
      dataDir,
      readdirSync(dataDir).find((name) => name.startsWith('before-restore-')),
    );
    expect(
      await closing(await openStore(kept))
        .selectFrom('users')
        .select('username')
        .execute(),
    ).toContainEqual({ username: 'later' });
    expect(existsSync(join(dataDir, 'store.sqlite'))).toBe(false);

    const { restoreBackup } = await import('../../../gateway/store/restore.ts');
    const plain = scratchFolder();
    await restoreBackup(file, { dataDir: plain, recordings: plain, force: false });
    const onFile = await start({ dataDir: plain, engine: 'sqlite' });
    expect(await zoeAt(onFile)).toEqual(zoe);
    await onFile.close();
  });
});
