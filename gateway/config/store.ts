import { z } from 'zod';
import { type Address, formatAddress, isLoopback, parseAddress } from './address.ts';
import { refuse } from './config-error.ts';
import { readTextFile } from './text-file.ts';
import { checked, integer, section, type Values } from './values.ts';

const DEFAULT_PORT = 5432;
/** As libpq means them. Its `allow` and `prefer` would let anyone on the way turn TLS off. */
const TLS_MODES = ['disable', 'require', 'verify-ca', 'verify-full'] as const;
const OPTIONS = [
  'host',
  'port',
  'user',
  'password',
  'sslmode',
  'sslrootcert',
  'sslcert',
  'sslkey',
  'options',
];

/** `URL` takes no user without a host, which is how a Unix socket is named. */
const POSTGRES_URL =
  /^postgres(?:ql)?:\/\/(?:([^:@/?#]*)(?::([^/?#]*))?@)?([^@/?#]*)\/([^@/?#]+)(?:\?([^#]*))?$/i;
const FORM =
  'Write it as postgres://user@host:5432/database. In a password, signs such as / ? # % must be percent-encoded.';

/** A PostgreSQL database. `host` may be the folder of a Unix socket. */
export interface DatabaseSettings extends Address {
  readonly database: string;
  readonly user: string | undefined;
  /** Without one, `PGPASSWORD` counts. */
  readonly password: string | undefined;
  /** For the server, such as `-c search_path=vrdp`. */
  readonly options: string | undefined;
  readonly tls: {
    readonly mode: (typeof TLS_MODES)[number];
    /** PEM text. */
    readonly ca: string | undefined;
    readonly cert: string | undefined;
    readonly key: string | undefined;
  };
  /** How long consoles go on without it. */
  readonly outageSeconds: number;
}

export const isLocal = ({ host }: Pick<Address, 'host'>): boolean => host.startsWith('/') || isLoopback(host);

/** For messages: it has no password. */
export const describeDatabase = (settings: DatabaseSettings): string =>
  `"${settings.database}" at ${formatAddress(settings)}`;

/** The `store` section, or its address alone. With nothing under it, the store is SQLite's. */
export const storeSection = (values: Values) =>
  z
    .preprocess(
      (value) => (typeof value === 'string' ? { url: value } : value),
      section({
        url: values.secret,
        password: values.secret.optional(),
        ca: values.fileContent.optional(),
        outageSeconds: integer(1, 3600).default(60),
      }).transform(checked((keys) => readDatabase(keys, values))),
    )
    .optional();

interface Keys {
  readonly url: string;
  readonly password?: string | undefined;
  readonly ca?: string | undefined;
  readonly outageSeconds: number;
}

function readDatabase(keys: Keys, { locate }: Values): DatabaseSettings {
  const [, user, password, server = '', database, query] = POSTGRES_URL.exec(keys.url.trim()) ?? refuse(FORM);
  // A plus sign is no space here.
  const given = Object.fromEntries(new URLSearchParams(query?.replaceAll('+', '%2B')));
  if (Object.keys(given).some((name) => !OPTIONS.includes(name))) {
    refuse(`After the ? there may be only: ${OPTIONS.join(', ')}.`);
  }
  const inUrl = given.password ?? decode(password);
  if (inUrl && keys.password) refuse('There is a password both in the address and beside it. Remove one.');

  const address = readServer(given.host ?? decode(server) ?? 'localhost', given.port);
  const file = (path: string | undefined) => (path ? readTextFile(locate(path)) : undefined);
  const ca = keys.ca ?? (given.sslrootcert === 'system' ? undefined : file(given.sslrootcert));
  if (ca?.includes('-----BEGIN CERTIFICATE-----') === false)
    refuse("The authority's file holds no PEM certificate.");
  const wanted = given.sslmode ?? (isLocal(address) && !ca && !given.sslcert ? 'disable' : 'verify-full');
  const mode =
    TLS_MODES.find((each) => each === wanted) ?? refuse(`For sslmode, choose from: ${TLS_MODES.join(', ')}.`);
  return {
    ...address,
    database: decode(database)!,
    user: given.user ?? decode(user),
    password: inUrl ?? keys.password,
    options: given.options,
    tls: {
      mode: mode === 'require' && ca ? 'verify-ca' : mode,
      ca,
      cert: file(given.sslcert),
      key: file(given.sslkey),
    },
    outageSeconds: keys.outageSeconds,
  };
}

function readServer(server: string, port = `${DEFAULT_PORT}`): Address {
  if (server.includes(',')) refuse('Give one host: a name that always leads to the primary server.');
  const isSocket = server.startsWith('/');
  const address = parseAddress(isSocket ? 'localhost' : server, Number(port)) ?? refuse(FORM);
  return isSocket ? { ...address, host: server } : address;
}

function decode(part: string | undefined): string | undefined {
  try {
    return part ? decodeURIComponent(part) : undefined;
  } catch {
    return refuse(FORM);
  }
}
