import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { freePort } from './ports.ts';
import { findProgram, lacks } from './programs.ts';

export const hasPostgres = !lacks('initdb');

/** The gateway's user owns its databases, and has no other right. */
export const [USER, PASSWORD] = ['vrdp', 'pass/w@rd%'];

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  shared_buffers: '16MB',
  max_connections: 200,
  // Only a power cut would tell.
  fsync: 'off',
};

/** Stops the server and removes its folder when its input closes, which it does even if the test is killed. */
const JANITOR = 'read _; "$0" stop -D "$1/data" -m immediate; rm -rf "$1"';

export const postgresProgram = (name) => join(dirname(realpathSync(findProgram('initdb'))), name);

/** PostgreSQL refuses to run as root. */
function serverUser() {
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return process.getuid() === 0 ? { uid: id('-u'), gid: id('-g') } : {};
}

/** A server on loopback, until `close` or the end of this process. `tls` has the paths of `cert` and `key`. */
export async function startPostgres({ tls } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'vrdp-postgres-'));
  const [data, port, user] = [join(folder, 'data'), await freePort(), serverUser()];
  const own = (path) => user.uid && chownSync(path, user.uid, user.gid);
  own(folder);
  const options = { ...user, cwd: folder };
  const run = (name, ...args) => promisify(execFile)(postgresProgram(name), args, options);
  const janitor = spawn('sh', ['-c', JANITOR, postgresProgram('pg_ctl'), folder], {
    ...options,
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  for (const handle of [janitor, janitor.stdin]) handle.unref();

  // A collation that is not SQLite's, as most databases have.
  await run(
    'initdb',
    ...['-D', data, '-U', 'postgres', '--no-sync', '--auth-local=trust', '--auth-host=scram-sha-256'],
    ...['--encoding=UTF8', '--locale=C', '--locale-provider=icu', '--icu-locale=en'],
  );
  const save = (name, content) => {
    writeFileSync(join(data, name), content, { mode: 0o600 });
    own(join(data, name));
  };
  if (tls) save('server.crt', readFileSync(tls.cert));
  if (tls) save('server.key', readFileSync(tls.key));
  const settings = { ...SETTINGS, port, unix_socket_directories: folder, ssl: Boolean(tls) };
  save(
    'postgresql.auto.conf',
    Object.entries(settings)
      .map(([name, value]) => `${name} = '${value}'\n`)
      .join(''),
  );

  const control = (...args) => run('pg_ctl', '-D', data, '-l', join(folder, 'log'), ...args);
  /** As the superuser. Resolves with the rows as text. */
  const sql = async (text, database = 'postgres') =>
    (
      await run('psql', '-XAtq', '-h', folder, '-p', `${port}`, '-c', text, database, 'postgres')
    ).stdout.trim();
  let databases = 0;
  const server = {
    port,
    socketFolder: folder,
    sql,
    start: () => control('start'),
    /** `immediate` is a crash. */
    stop: (mode = 'fast') => control('stop', '-m', mode),
    restart: (mode) => server.stop(mode).then(server.start),
    /** An empty one. `terms` are those of CREATE DATABASE. */
    async newDatabase(terms = '') {
      const name = `store${++databases}`;
      await sql(`create database ${name} owner ${USER} ${terms}`);
      const url = `postgres://${USER}:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/${name}`;
      return { name, url, sql: (text) => sql(text, name) };
    },
    async close() {
      janitor.ref();
      janitor.stdin.end();
      await once(janitor, 'exit');
    },
  };
  await server.start();
  await sql(`create user ${USER} password '${PASSWORD}'`);
  return server;
}

let shared;

/** An empty database on a server that the tests of this process share, and none may stop. */
export async function newDatabase() {
  shared ??= startPostgres();
  return (await shared).newDatabase();
}
