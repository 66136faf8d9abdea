import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Attribute, Change, Client } from 'ldapts';
import { issueCertificate } from './certificates.ts';
import { PASSWORD } from './people.ts';
import { freePort } from './ports.ts';
import { findProgram } from './programs.ts';
import { scratchFolder } from './scratch.ts';

export const BASE = 'dc=corp,dc=example,dc=org';
const ROOT = `cn=root,${BASE}`;
const READER = `cn=reader,${BASE}`;
const SECRET = 'the reader reads';

/** The few of Active Directory's attributes that the gateway reads, under the arc for examples (RFC 5612). */
const ACTIVE_DIRECTORY_SCHEMA = [
  ...Object.entries({
    sAMAccountName: 'caseIgnoreMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.15',
    userPrincipalName: 'caseIgnoreMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.15',
    objectGUID: 'octetStringMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.40',
    objectSid: 'octetStringMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.40',
    primaryGroupID: 'integerMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.27',
    userAccountControl: 'integerMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.27',
    accountExpires: 'integerMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.27',
    supportedCapabilities: 'objectIdentifierMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.38',
  }).map(
    ([name, rule], index) => `attributetype ( 1.3.6.1.4.1.32473.1.${index} NAME '${name}' EQUALITY ${rule} )`,
  ),
  ...['user', 'computer', 'group'].map(
    (name, index) => `objectclass ( 1.3.6.1.4.1.32473.2.${index} NAME '${name}' SUP top AUXILIARY )`,
  ),
];

export const personDn = (uid) => `uid=${uid},ou=people,${BASE}`;
export const groupDn = (cn) => `cn=${cn},ou=groups,${BASE}`;

export const personEntry = (uid, more = {}) => ({
  dn: personDn(uid),
  objectClass: ['inetOrgPerson'],
  uid,
  cn: uid,
  sn: uid,
  userPassword: PASSWORD,
  ...more,
});

/** The class wants at least one member. */
export const groupEntry = (cn, members = [], more = {}) => ({
  dn: groupDn(cn),
  objectClass: ['groupOfNames'],
  cn,
  member: [ROOT, ...members],
  ...more,
});

const toLdif = (entry) =>
  Object.entries(entry)
    .flatMap(([name, values]) =>
      [values].flat().map((value) => `${name}:: ${Buffer.from(value).toString('base64')}\n`),
    )
    .join('');

/**
 * Debian's slapd on loopback. Like Active Directory, it takes a name with an empty password for an anonymous
 * bind, and gives more than 500 entries only in pages. With `activeDirectory` it also says that it is one.
 */
export async function startSlapd(entries, { activeDirectory = false } = {}) {
  const scratch = scratchFolder();
  const authority = issueCertificate(scratch, 'authority');
  const { cert, key } = issueCertificate(scratch, 'server', { issuer: authority });
  const capabilities = 'dn:\nsupportedCapabilities: 1.2.840.113556.1.4.800\n';
  mkdirSync(scratch.path('data'));
  const lines = [
    ...['core', 'cosine', 'inetorgperson', 'nis'].map((name) => `include /etc/ldap/schema/${name}.schema`),
    ...(activeDirectory
      ? [...ACTIVE_DIRECTORY_SCHEMA, `rootDSE ${scratch.save('root.ldif', capabilities)}`]
      : []),
    ...['modulepath /usr/lib/ldap', 'moduleload back_mdb', 'moduleload retcode', 'allow bind_anon_dn'],
    ...[`TLSCertificateFile ${cert}`, `TLSCertificateKeyFile ${key}`],
    ...['database mdb', `directory ${scratch.path('data')}`, 'dbnosync', `suffix "${BASE}"`],
    ...[
      `rootdn "${ROOT}"`,
      `rootpw "${SECRET}"`,
      'index objectClass,member,uniqueMember,memberUid,cn,uid eq',
    ],
    'sizelimit size=500 size.prtotal=unlimited',
    'access to attrs=userPassword by * auth',
    `access to dn.base="${BASE}" by * read`,
    `access to attrs=entry,objectClass by dn.exact="${READER}" read by * search`,
    `access to * by dn.exact="${READER}" read by * auth`,
    // An entry of the class errAuxObject is answered with its errCode.
    ...['overlay retcode', `retcode-parent "ou=none,${BASE}"`, 'retcode-indir on'],
  ];
  const config = scratch.save('slapd.conf', `${lines.join('\n')}\n`);
  const tree = [
    { dn: BASE, objectClass: 'domain', dc: 'corp' },
    {
      dn: READER,
      objectClass: ['organizationalRole', 'simpleSecurityObject'],
      cn: 'reader',
      userPassword: SECRET,
    },
    ...['people', 'groups'].map((ou) => ({ dn: `ou=${ou},${BASE}`, objectClass: 'organizationalUnit', ou })),
  ];
  execFileSync(findProgram('slapadd'), ['-q', '-f', config], {
    input: [...tree, ...entries].map(toLdif).join('\n'),
  });

  const [port, securePort] = [await freePort(), await freePort()];
  const [url, secureUrl] = [`ldap://127.0.0.1:${port}`, `ldaps://127.0.0.1:${securePort}`];
  // The certificate does not name this address.
  const misnamedUrls = [url, secureUrl].map((each) => each.replace('.0.1:', '.0.2:'));
  const listeners = [url, secureUrl, ...misnamedUrls].join(' ');
  const server = spawn(findProgram('slapd'), ['-d', '0', '-f', config, '-h', listeners], { stdio: 'ignore' });
  const closed = once(server, 'close');
  const root = new Client({ url });
  while (await root.bind(ROOT, SECRET).catch(() => 'not yet')) {
    if (server.exitCode !== null) throw new Error(`slapd ended with status ${server.exitCode}.`);
    await sleep(20);
  }

  return {
    port,
    secureUrl,
    misnamedUrls,
    /** For `accounts.ldap`. */
    settings: {
      url,
      ca: authority.cert,
      base: BASE,
      bindDn: READER,
      bindPassword: SECRET,
      timeoutSeconds: 60,
    },
    add: ({ dn, ...attributes }) => root.add(dn, attributes),
    remove: (dn) => root.del(dn),
    rename: (dn, to) => root.modifyDN(dn, to),
    change: (dn, operation, type, value) =>
      root.modify(dn, new Change({ operation, modification: new Attribute({ type, values: [value] }) })),
    async close() {
      await root.unbind();
      server.kill();
      await closed;
      scratch.close();
    },
  };
}
