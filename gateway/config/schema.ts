import { isIP } from 'node:net';
import { posix, win32 } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import envPaths from 'env-paths';
import { z } from 'zod';
import { PERMISSIONS } from '../../protocol/relay/permission.ts';
import { MAX_CREDENTIAL_BYTES } from '../../protocol/relay/session-messages.ts';
import { UUID_PATTERN } from '../base/uuid.ts';
import { accountsSection, groupPaths } from './accounts.ts';
import { checkHost, isLoopback, parseAddress, parseHost } from './address.ts';
import { refuse } from './config-error.ts';
import { parseDisplay } from './display.ts';
import { embeddingSection } from './embedding.ts';
import { httpKeys } from './http.ts';
import { splitPaths } from './paths.ts';
import type { SerialAddress } from './settings.ts';
import { RECORD_POLICIES } from './settings.ts';
import { isSshUrl, parseSshUrl } from './ssh.ts';
import { storeSection } from './store.ts';
import {
  byteSize,
  checked,
  choice,
  entries,
  identifier,
  integer,
  list,
  optionalSection,
  section,
  text,
  type Values,
  yesOrNo,
} from './values.ts';

export const CONFIG_VERSION = '1';

/** Every key of the file. A new feature adds its section here, and its flags to `cli/flags.ts`. */
export const configSchema = (values: Values) =>
  section({
    version: z.literal(CONFIG_VERSION).optional(),
    listen: listen(values),
    dataDir: values.path.default(envPaths('vrdp-web', { suffix: '' }).data),
    store: storeSection(values),
    token: values.ownSecret.pipe(token).optional(),
    logLevel: choice(['error', 'warn', 'info', 'debug']).default('info'),
    metrics: section({ token: values.ownSecret.pipe(token).optional(), names: yesOrNo.optional() }),
    demo: yesOrNo.optional(),
    virtualbox: section({
      local: yesOrNo.optional(),
      vboxmanage: text
        .transform(checked((name) => (/[\\/$%]/.test(name) ? values.locate(name) : name)))
        .optional(),
      id: identifier.optional(),
      name: text.optional(),
      teleportAddress: hostName.optional(),
      isoFolders: values.folders,
      allowedFolders: values.folders,
      hosts: entries(hostId, remoteHost(values)),
    }).refine(({ id, hosts }) => id === undefined || !Object.hasOwn(hosts, id), {
      path: ['id'],
      error: 'One of the hosts has this id. Choose another.',
    }),
    targets: entries(targetId, target(values)),
    accounts: accountsSection(values),
    recordings: recordings(values),
    embedding: embeddingSection,
    policy: section({ deny: permissions, maxLinkHours: integer(1, 720).optional() }),
    defaults: section(machineOptions(values)),
    vms: entries(vmId, section({ ...machineOptions(values), deny: permissions })).refine(
      (vms) => new Set(Object.keys(vms).map((uuid) => uuid.toLowerCase())).size === Object.keys(vms).length,
      'A VM is given twice, in upper and in lower case. Join the two.',
    ),
  });

export type Config = z.output<ReturnType<typeof configSchema>>;

const hostName = text.transform(
  checked((name) =>
    checkHost(parseHost(name) ?? refuse('Give a host name or an IP address, without scheme or port.')),
  ),
);

const token = z
  .string()
  .trim()
  .regex(/^[!-~]{1,512}$/, 'A token is 1 to 512 ASCII characters, without spaces.');
const permissions = list(choice(PERMISSIONS));

const UUID = new RegExp(`^${UUID_PATTERN}$`, 'i');
const vmId = z.string().regex(UUID, 'Name a VM by its UUID, which "VBoxManage list vms" prints.');
const hostId = identifier.refine((id) => id !== 'local', 'The id "local" is this computer. Choose another.');
const targetId = identifier.refine(
  (id) => id !== 'demo' && !UUID.test(id),
  'This id is reserved for the demo or a VM. Choose another.',
);

const listen = (values: Values) =>
  section({
    host: hostName.default('127.0.0.1'),
    port: integer(0, 65535).default(8389),
    allowedHosts: list(hostName),
    allowPlainHttp: yesOrNo.default(false),
    ...httpKeys(values),
  })
    .refine(({ host, tls, allowPlainHttp }) => isLoopback(host) || tls !== undefined || allowPlainHttp, {
      path: ['host'],
      error:
        'Listening beyond loopback would send screens and keys unencrypted. Give --tls-cert and --tls-key or, to accept that, add --allow-plain-http or listen.allowPlainHttp.',
    })
    // The printed link uses one of these names.
    .transform((chosen) => {
      const names = [chosen.host, chosen.publicUrl?.hostname].filter((name) => name !== undefined);
      return { ...chosen, allowedHosts: [...chosen.allowedHosts, ...names.filter((name) => !isIP(name))] };
    });

const credential = z
  .string()
  .refine(
    (value) => Buffer.byteLength(value) <= MAX_CREDENTIAL_BYTES,
    `This is longer than ${MAX_CREDENTIAL_BYTES} bytes.`,
  );

const recordings = ({ path }: Values) =>
  section({
    folder: path.optional(),
    keepDays: integer(1, 36_500).default(30),
    maxSize: byteSize.pipe(z.number().min(1e6, 'Give at least 1 MB.')).default(10e9),
    keepFree: byteSize.default(500e6),
  });

const machineOptions = ({ secret, literal }: Values) => ({
  record: choice(RECORD_POLICIES).exactOptional(),
  fastUpdates: yesOrNo.exactOptional(),
  videoRedirection: yesOrNo.exactOptional(),
  allowStandardSecurity: yesOrNo.exactOptional(),
  credentials: optionalSection({
    username: secret.pipe(credential).default(''),
    password: secret.pipe(credential),
    domain: literal.pipe(credential).default(''),
  }),
});

const target = (values: Values) =>
  z.preprocess(
    (entry) => (entry && typeof entry === 'string' ? { address: entry } : entry),
    section({
      address: text.transform(checked((value) => parseDisplay(value, values.locate))).optional(),
      name: text.optional(),
      groups: z.unknown().pipe(groupPaths).optional(),
      serial: text.transform(checked((value) => serialAddress(value, values))).optional(),
      ...machineOptions(values),
      deny: permissions,
    })
      .refine((entry) => entry.address ?? entry.serial, 'Give an address, a serial address, or both.')
      // An idle socket on a VRDP port freezes the VM's input.
      .refine(({ address, serial }) => !address || !isDeepStrictEqual(address, serial), {
        path: ['serial'],
        error: "This is the display's port. Give the serial port's.",
      }),
  );

function serialAddress(value: string, { locate }: Values): SerialAddress {
  if (value.startsWith('\\\\')) return { path: value };
  if (/[\\/]/.test(value) && !value.includes('://')) return { path: locate(value) };
  const tcp = /(?:^[^:]+|\]):\d+$/.test(value) ? parseAddress(value) : undefined;
  if (tcp) checkHost(tcp.host);
  return tcp ?? refuse('Write host:port, the path of a Unix socket, or \\\\.\\pipe\\NAME.');
}

const hostUrl = text.transform(
  checked((value) => {
    if (isSshUrl(value)) return parseSshUrl(value);
    const url = URL.parse(value);
    return url && /^https?:$/.test(url.protocol) && !url.username && !url.password
      ? value
      : refuse(
          'Write it as ssh://user@host, or as http://host:18083 or https://host:18083, without a user name or password.',
        );
  }),
);

const remoteFolder = text.refine(
  (path) => posix.isAbsolute(path) || win32.isAbsolute(path),
  'Give the full path on that host.',
);

const remoteHost = ({ secret, certificates }: Values) =>
  section({
    url: hostUrl,
    vboxmanage: text.optional(),
    name: text.optional(),
    username: secret.default(''),
    password: secret.default(''),
    ca: certificates.optional(),
    address: hostName.optional(),
    teleportAddress: hostName.optional(),
    isoFolders: list(remoteFolder, splitPaths),
    allowedFolders: list(remoteFolder, splitPaths),
  }).superRefine((host, context) => {
    const [foreignKeys, message] =
      typeof host.url === 'string'
        ? [['vboxmanage'] as const, 'This is only for an ssh:// host. Remove it.']
        : [
            ['username', 'password', 'ca', 'address'] as const,
            'This is only for vboxwebsrv. SSH uses your keys and ~/.ssh/config.',
          ];
    for (const key of foreignKeys) if (host[key]) context.addIssue({ code: 'custom', path: [key], message });
  });
