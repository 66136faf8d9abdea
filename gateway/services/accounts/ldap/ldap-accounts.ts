import type { Logger } from 'pino';
import type { Lifetime } from '../../../../protocol/events/lifetime.ts';
import { noRole, notInDirectory } from '../../../../protocol/failures/accounts.ts';
import * as failures from '../../../../protocol/failures/ldap.ts';
import { inBatches } from '../../../base/batches.ts';
import { repeat } from '../../../base/repeat.ts';
import { coalesce, pause } from '../../../base/scheduling.ts';
import type { LdapSettings } from '../../../config/accounts.ts';
import type { LdapServer } from '../../../config/ldap.ts';
import type { Account } from '../accounts.ts';
import { asActor, type Claimant, type PasswordKeeper } from '../password-check.ts';
import { passwordQueue } from '../password-hash.ts';
import { isFromLdap, LDAP_PREFIX } from '../standing.ts';
import { LdapError } from './error.ts';
import { Lookup, type Person } from './lookup.ts';
import { accountWith, type Listing, type MirrorParts, mirror } from './mirror.ts';

const MAX_SIGN_INS_AT_ONCE = 8;
const PEOPLE_PER_SEARCH = 100;
/** For which a request waits for a check of everyone. */
const PATIENCE_MS = 3000;
const WARNING_INTERVAL_MS = 600_000;

/** Active Directory gives these reasons only to someone who knows the password. */
const PASSWORD_EXPIRED = /\bdata (?:532|773)\b/;
const ACCOUNT_ENDED = /\bdata (?:533|701)\b/;

interface Parts extends MirrorParts {
  readonly log: Logger;
  readonly lifetime: Lifetime;
}

const idOf = ({ subject }: Pick<Account, 'subject'>) => subject!.slice(LDAP_PREFIX.length);

/** Signs the directory's people in, and keeps their accounts in step with it. */
export class LdapAccounts implements PasswordKeeper {
  readonly #settings: LdapSettings;
  readonly #parts: Parts;
  readonly #inTurn = passwordQueue(MAX_SIGN_INS_AT_ONCE);
  readonly #recheck = coalesce(() => this.#checkEveryone());
  /** The one that last answered, and is tried first. */
  #preferred: LdapServer | undefined;
  /** What the log has been told of the directory, so that it is not told at each attempt. */
  readonly #warned = new Set<string>();

  constructor(settings: LdapSettings, parts: Parts) {
    this.#settings = settings;
    this.#parts = parts;
  }

  withClaimant<T>(username: string, known: Account | undefined, use: (claimant: Claimant) => Promise<T>) {
    return this.#inTurn(() =>
      this.#connected(async (lookup) => {
        const id = known && isFromLdap(known) ? idOf(known) : undefined;
        const person = id ? (await lookup.peopleWith([id])).get(id) : await lookup.personNamed(username);
        if (!person) await lookup.anyPerson();
        const account = person && (await accountWith(this.#parts.store, person.id));
        return use({
          key: person && LDAP_PREFIX + person.id,
          known: account ? asActor(account) : person && { name: person.username },
          prove: async (password) => person && this.#prove(lookup, person, password),
        });
      }),
    );
  }

  /** The DN of the one group that has this name or DN. */
  async findGroup(group: string): Promise<string> {
    const dns = await this.#connected((lookup) => lookup.groupsNamed(group.trim()));
    if (dns.length > 1) throw failures.ambiguousLdapGroup.error({ group, dns: dns.join('; ') });
    if (!dns[0]) throw failures.noSuchLdapGroup.error({ group });
    return dns[0];
  }

  keepChecking(): void {
    void this.#recheck();
    repeat(this.#parts.lifetime, this.#settings.recheckSeconds * 1000, this.#recheck);
  }

  /** Resolves when everyone has been checked, or after a while. */
  recheckSoon(): Promise<void> {
    return pause(PATIENCE_MS, this.#parts.lifetime, this.#recheck());
  }

  async #prove(lookup: Lookup, person: Person, password: string): Promise<Account | undefined> {
    const { refusal } = await lookup.tryPassword(person, password);
    if (refusal !== undefined && !ACCOUNT_ENDED.test(refusal)) {
      if (PASSWORD_EXPIRED.test(refusal)) throw failures.ldapPasswordExpired.error();
      return undefined;
    }
    const isIn = refusal === undefined && !person.disabled;
    const listing = isIn ? await listingOf(person, lookup, await this.#configuredGroups(lookup)) : undefined;
    const account = await mirror(person.id, listing, this.#parts, { enrols: isIn });
    if (!isIn) throw notInDirectory.error();
    if (!account || Object.keys(this.#parts.accounts.grantsOf(account)).length === 0) throw noRole.error();
    return account;
  }

  /** While the directory cannot be asked, everyone keeps what they have. */
  async #checkEveryone(): Promise<void> {
    const { store, log, lifetime } = this.#parts;
    const everyone = store.selectFrom('users').select('subject').where('subject', 'like', `${LDAP_PREFIX}%`);
    try {
      await this.#connected(async (lookup) => {
        const configured = await this.#configuredGroups(lookup);
        for (const ids of inBatches((await everyone.execute()).map(idOf), PEOPLE_PER_SEARCH)) {
          const people = await lookup.peopleWith(ids);
          if (people.size < ids.length) await lookup.anyPerson();
          for (const id of ids) {
            const person = people.get(id);
            try {
              const listing =
                person && !person.disabled ? await listingOf(person, lookup, configured) : undefined;
              await mirror(id, listing, this.#parts);
            } catch (error) {
              // One person's groups must not keep the others from being checked.
              if (!(error instanceof LdapError && error.step === 'search')) throw error;
              this.#warnOf(error, this.#preferred);
            }
          }
        }
      });
    } catch (err) {
      if (!(err instanceof LdapError || lifetime.ended))
        log.error({ err }, "the directory's people were not checked");
    }
  }

  /** Their DNs, by what the configuration calls them. */
  async #configuredGroups(lookup: Lookup): Promise<Map<string, string>> {
    const found = new Map<string, string>();
    for (const [group, grants] of Object.entries(this.#settings.groups)) {
      const [dn, other] = await lookup.groupsNamed(group);
      // Whoever may make a group somewhere must not gain a role by giving it the name of another.
      if (!dn || other)
        this.#warn(
          { group },
          `accounts.ldap.groups: ${other ? 'several groups have' : 'no group has'} this name`,
        );
      else if (Object.keys(grants).length > 0) found.set(group, dn);
    }
    return found;
  }

  async #connected<T>(work: (lookup: Lookup) => Promise<T>): Promise<T> {
    const lifetime = this.#parts.lifetime.child();
    try {
      return await work(await this.#open(lifetime));
    } catch (error) {
      this.#warnOf(error, this.#preferred);
      throw error;
    } finally {
      lifetime.end();
    }
  }

  async #open(lifetime: Lifetime): Promise<Lookup> {
    const servers = this.#settings.url.toSorted(
      (a, b) => Number(b === this.#preferred) - Number(a === this.#preferred),
    );
    let failure: unknown;
    for (const server of servers) {
      this.#preferred = server;
      try {
        return await Lookup.open(server, this.#settings, lifetime);
      } catch (error) {
        this.#warnOf(error, server);
        failure = error;
      }
    }
    throw failure;
  }

  #warnOf(error: unknown, server: LdapServer | undefined): void {
    if (!(error instanceof LdapError)) return;
    this.#warn(
      { server: server?.url, step: error.step, reason: error.reason },
      'the directory cannot be used',
    );
  }

  #warn(fields: object, message: string): void {
    const { log, lifetime } = this.#parts;
    const key = JSON.stringify([fields, message]);
    if (lifetime.ended || this.#warned.has(key)) return;
    this.#warned.add(key);
    log.warn(fields, message);
    void pause(WARNING_INTERVAL_MS, lifetime).then(() => this.#warned.delete(key));
  }
}

async function listingOf(
  person: Person,
  lookup: Lookup,
  configured: ReadonlyMap<string, string>,
): Promise<Listing> {
  const dns = await lookup.groupsOf(person);
  const groups = [...configured].filter(([, dn]) => dns.has(dn)).map(([group]) => group);
  return { person, groupDns: [...dns], groups };
}
