import { AndFilter, type Entry, EqualityFilter, type Filter, FilterParser, OrFilter } from 'ldapts';
import type { Lifetime } from '../../../../protocol/events/lifetime.ts';
import { inBatches } from '../../../base/batches.ts';
import type { LdapSettings } from '../../../config/accounts.ts';
import type { LdapServer } from '../../../config/ldap.ts';
import { LdapConnection } from './connection.ts';
import { LdapError } from './error.ts';

const STANDARD = {
  name: 'LDAP',
  people: '(|(objectClass=person)(objectClass=posixAccount))',
  groups:
    '(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup)(objectClass=group))',
  username: 'uid',
  id: 'entryUUID',
  members: ['member', 'uniqueMember'],
  membersByName: ['memberUid'],
};

const ACTIVE_DIRECTORY: typeof STANDARD = {
  name: 'Active Directory',
  people: '(&(objectClass=user)(!(objectClass=computer)))',
  groups: '(objectClass=group)',
  username: 'sAMAccountName',
  id: 'objectGUID',
  members: ['member'],
  membersByName: [],
};

/** MS-ADTS 3.1.1.3.4.3.1, LDAP_CAP_ACTIVE_DIRECTORY_OID. */
const IS_ACTIVE_DIRECTORY = '1.2.840.113556.1.4.800';
const ACCOUNT_DISABLE = 0x2;
/** `accountExpires` counts tenths of microseconds from here. */
const YEAR_1601 = Date.UTC(1601, 0);

/** By attribute: whether its value says that the person may not sign in. */
const SHUT_OUT: Record<string, (value: string) => boolean> = {
  userAccountControl: (flags) => (Number(flags) & ACCOUNT_DISABLE) !== 0,
  accountExpires: (time) => time !== '0' && YEAR_1601 + Number(time) / 10_000 <= Date.now(),
  // Any other time is a lockout after wrong passwords, which a stranger can cause.
  pwdAccountLockedTime: (time) => time === '000001010000Z',
  nsAccountLock: (locked) => locked.toLowerCase() === 'true',
};

const NO_ATTRIBUTES = ['1.1'];
const MAX_GROUPS = 5000;

export interface Person {
  readonly dn: string;
  /** It outlasts a new name or place, and is never given to a successor. */
  readonly id: string;
  readonly username: string;
  readonly name: string;
  readonly disabled: boolean;
  /** Active Directory does not list a person among the members of this group, usually Domain Users. */
  readonly primaryGroupSid: Buffer | undefined;
}

// Filters are built as objects, so no character of a value can mean anything.
const equals = (attribute: string, value: string | Buffer) => new EqualityFilter({ attribute, value });
const anyOf = (filters: Filter[]) => new OrFilter({ filters });
const among = (kind: string, filter: Filter) =>
  new AndFilter({ filters: [FilterParser.parseString(kind), filter] });

function checkFilter(filter: string): void {
  try {
    FilterParser.parseString(filter);
  } catch (error) {
    throw new LdapError('search', `accounts.ldap.filter is not a filter: ${(error as Error).message}`);
  }
}

/** Servers spell an attribute's name in their own case. */
const valuesOf = (entry: Entry, attribute: string): (string | Buffer)[] =>
  Object.entries(entry).flatMap(([name, values]) =>
    name.toLowerCase() === attribute.toLowerCase() ? values : [],
  );

/** A SID ends with the holder's number in the domain (MS-DTYP 2.4.2.2). */
function primaryGroupSid(entry: Entry): Buffer | undefined {
  const [[own], [group]] = [valuesOf(entry, 'objectSid'), valuesOf(entry, 'primaryGroupID')];
  if (!own || !group) return undefined;
  const number = Buffer.alloc(4);
  number.writeInt32LE(Number(group) | 0);
  return Buffer.concat([Buffer.from(own).subarray(0, -number.length), number]);
}

/** Finds people and groups over one connection. */
export class Lookup {
  readonly schema: typeof STANDARD;
  readonly #connection: LdapConnection;
  readonly #settings: LdapSettings;

  static async open(server: LdapServer, settings: LdapSettings, lifetime: Lifetime): Promise<Lookup> {
    const connection = await LdapConnection.open(server, settings, lifetime);
    const root = await connection.read('', { attributes: ['supportedCapabilities'] });
    const isActiveDirectory = root && valuesOf(root, 'supportedCapabilities').includes(IS_ACTIVE_DIRECTORY);
    return new Lookup(connection, settings, isActiveDirectory ? ACTIVE_DIRECTORY : STANDARD);
  }

  private constructor(connection: LdapConnection, settings: LdapSettings, usual: typeof STANDARD) {
    const { filter, usernameAttribute: username = usual.username, idAttribute: id = usual.id } = settings;
    if (filter) checkFilter(filter);
    this.#connection = connection;
    this.#settings = settings;
    this.schema = { ...usual, username, id, people: filter ? `(&${usual.people}${filter})` : usual.people };
  }

  /** `user`, `DOMAIN\user` or `user@domain`. A name that fits several people is nobody's. */
  async personNamed(typed: string): Promise<Person | undefined> {
    const { username } = this.schema;
    const name = typed.trim();
    const parts = (
      /^(?<domain>[^\\]+)\\(?<user>.+)$/.exec(name) ?? /^(?<user>.+)@(?<domain>[^@]+)$/.exec(name)
    )?.groups;
    const meanings = [
      ...(name.includes('@') ? [equals('userPrincipalName', name)] : []),
      ...(name ? [equals(username, name)] : []),
      ...(parts && this.#settings.domains.includes(parts.domain!.toLowerCase())
        ? [equals(username, parts.user!)]
        : []),
    ];
    for (const filter of meanings) {
      const [entry, other] = await this.#people(filter);
      if (entry) return other ? undefined : this.#toPerson(entry);
    }
    return undefined;
  }

  /** Those that are still there, by id. */
  async peopleWith(ids: readonly string[]): Promise<Map<string, Person>> {
    const filters = ids.map((id) => equals(this.schema.id, Buffer.from(id, 'base64url')));
    const people = (await this.#people(anyOf(filters))).map((entry) => this.#toPerson(entry));
    return new Map(people.map((person) => [person.id, person]));
  }

  /** Throws if the gateway sees nobody, which means that it has lost its right to read, not that all have left. */
  async anyPerson(): Promise<Person> {
    const { base } = this.#settings;
    const entry = await this.#connection.sample(base, {
      ...this.#personAttributes,
      filter: this.schema.people,
    });
    if (!entry) throw new LdapError('search', `under ${base}: no entry matches ${this.schema.people}`);
    return this.#toPerson(entry);
  }

  tryPassword({ dn }: Person, password: string): Promise<{ refusal?: string }> {
    return this.#connection.tryPassword(dn, password);
  }

  /** The DNs of their groups, and of the groups that hold those, to any depth. */
  async groupsOf({ dn, username, primaryGroupSid }: Person): Promise<Set<string>> {
    const { members, membersByName } = this.schema;
    const holding = (dns: string[]) =>
      dns.flatMap((each) => members.map((attribute) => equals(attribute, each)));
    const found = new Set<string>();
    let filters = [
      ...holding([dn]),
      ...membersByName.map((attribute) => equals(attribute, username)),
      ...(primaryGroupSid ? [equals('objectSid', primaryGroupSid)] : []),
    ];
    while (filters.length > 0) {
      const level: string[] = [];
      for (const some of inBatches(filters)) level.push(...(await this.#groups(anyOf(some))));
      filters = holding(level.filter((group) => !found.has(group)));
      for (const group of level) found.add(group);
      if (found.size > MAX_GROUPS)
        throw new LdapError('search', `${dn} is in more than ${MAX_GROUPS} groups`);
    }
    return found;
  }

  /** The DNs, as the server spells them, of the groups with this name (cn) or DN. */
  async groupsNamed(name: string): Promise<string[]> {
    if (!name.includes('=')) return this.#groups(equals('cn', name));
    const entry = await this.#connection.read(name, {
      filter: this.schema.groups,
      attributes: NO_ATTRIBUTES,
    });
    return entry ? [entry.dn] : [];
  }

  async #groups(filter: Filter): Promise<string[]> {
    const { base, groupBase = base } = this.#settings;
    const options = { filter: among(this.schema.groups, filter), attributes: NO_ATTRIBUTES };
    return (await this.#connection.search(groupBase, options)).map(({ dn }) => dn);
  }

  #people(filter: Filter): Promise<Entry[]> {
    const options = { ...this.#personAttributes, filter: among(this.schema.people, filter) };
    return this.#connection.search(this.#settings.base, options);
  }

  get #personAttributes() {
    const { id, username } = this.schema;
    return {
      attributes: [
        id,
        username,
        'displayName',
        'cn',
        'objectSid',
        'primaryGroupID',
        ...Object.keys(SHUT_OUT),
      ],
      explicitBufferAttributes: [id, 'objectSid'],
    };
  }

  #toPerson(entry: Entry): Person {
    const text = (attribute: string) => valuesOf(entry, attribute)[0]?.toString();
    const [id] = valuesOf(entry, this.schema.id);
    if (!id) throw new LdapError('search', `${entry.dn} has no ${this.schema.id} that the gateway may read`);
    return {
      dn: entry.dn,
      id: Buffer.from(id).toString('base64url'),
      username: text(this.schema.username) ?? '',
      name: text('displayName') ?? text('cn') ?? '',
      disabled: Object.entries(SHUT_OUT).some(([name, says]) => valuesOf(entry, name).map(String).some(says)),
      primaryGroupSid: primaryGroupSid(entry),
    };
  }
}
