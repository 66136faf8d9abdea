import { once } from 'node:events';
import { isIP, Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { Client, type Entry, NoSuchObjectError, ResultCodeError, type SearchOptions } from 'ldapts';
import type { Lifetime } from '../../../../protocol/events/lifetime.ts';
import type { LdapSettings } from '../../../config/accounts.ts';
import type { LdapServer } from '../../../config/ldap.ts';
import { LdapError, type Step } from './error.ts';

/** Both OpenLDAP's and Active Directory's default limits allow it. */
const PAGE_SIZE = 500;
const MAX_ENTRIES = 10_000;

/** One connection to one server, bound as the gateway. Whatever goes wrong is an `LdapError`. */
export class LdapConnection {
  readonly #settings: LdapSettings;
  readonly #client: Client;
  readonly #socket = new Socket();
  /** Rejects when the socket has closed. */
  readonly #lost: Promise<never>;
  /** What the client is given. Left to itself, it would replace a lost one, without TLS and unbound. */
  #transport = this.#socket;

  /** It closes with the lifetime. */
  static async open(server: LdapServer, settings: LdapSettings, lifetime: Lifetime): Promise<LdapConnection> {
    const connection = new LdapConnection(settings);
    lifetime.add(() => connection.#close());
    try {
      await connection.#connect(server);
      await connection.#bindAsGateway();
      return connection;
    } catch (error) {
      connection.#close();
      throw error;
    }
  }

  private constructor(settings: LdapSettings) {
    this.#settings = settings;
    this.#client = new Client({ url: 'ldap://unused', createConnection: () => this.#transport });
    this.#lost = new Promise((_, reject) =>
      this.#socket.on('error', reject).on('close', () => reject(new Error('the connection was closed'))),
    );
    this.#lost.catch(() => {});
  }

  /** Resolves with the server's words if it refuses. */
  async tryPassword(dn: string, password: string): Promise<{ refusal?: string }> {
    // RFC 4513, 5.1.2: this would be an unauthenticated bind, which many servers call a success.
    if (password === '') return { refusal: 'no password' };
    const outcome = await this.#within('search', () =>
      this.#client.bind(dn, password).then(
        () => ({}),
        (error) => (refusesPerson(error) ? { refusal: error.message } : Promise.reject(error)),
      ),
    );
    await this.#bindAsGateway();
    return outcome;
  }

  /** All the entries, page by page. A server that cuts the answer short makes it fail. */
  async search(base: string, options: SearchOptions): Promise<Entry[]> {
    const pages = this.#client.searchPaginated(base, { ...options, paged: { pageSize: PAGE_SIZE } });
    const entries: Entry[] = [];
    while (entries.length <= MAX_ENTRIES) {
      const page = await this.#within('search', () => pages.next(), `under ${base}`);
      if (page.done) return entries;
      entries.push(...page.value.searchEntries);
    }
    throw new LdapError('search', `under ${base}: more than ${MAX_ENTRIES} entries match`);
  }

  /** Any one of the entries. */
  async sample(base: string, options: SearchOptions): Promise<Entry | undefined> {
    const search = () => this.#client.search(base, { ...options, sizeLimit: 1 });
    return (await this.#within('search', search, `under ${base}`)).searchEntries[0];
  }

  async read(dn: string, options: SearchOptions): Promise<Entry | undefined> {
    const search = () =>
      this.#client
        .search(dn, { ...options, scope: 'base' })
        .catch((error) => (isNoEntry(error) ? undefined : Promise.reject(error)));
    return (await this.#within('search', search, `at ${dn}`))?.searchEntries[0];
  }

  async #connect({ host, port, security }: LdapServer): Promise<void> {
    const socket = this.#socket;
    const { ca } = this.#settings;
    await this.#within('connect', () => once(socket.connect({ host, port, noDelay: true }), 'connect'));
    const tls = {
      host,
      ...(!isIP(host) && { servername: host }),
      ...(ca && { ca }),
      rejectUnauthorized: true,
    };
    if (security === 'StartTLS') await this.#within('encrypt', () => this.#client.startTLS(tls));
    if (security !== 'LDAPS') return;
    this.#transport = connectTls({ ...tls, socket }).on('error', () => socket.destroy());
    await this.#within('encrypt', () => once(this.#transport, 'secureConnect'));
  }

  #bindAsGateway(): Promise<void> {
    const { bindDn = '', bindPassword = '' } = this.#settings;
    return this.#within('bind', () => this.#client.bind(bindDn, bindPassword));
  }

  /** Only a refusal, by the server or by TLS, is put down to the step. Silence and hanging up are not. */
  async #within<T>(step: Step, work: () => Promise<T>, where?: string): Promise<T> {
    const { timeoutSeconds } = this.#settings;
    const silence = new Error(`no answer within ${timeoutSeconds} s`);
    let timer: NodeJS.Timeout | undefined;
    const deadline = new Promise<never>((_, reject) => {
      timer = setTimeout(reject, timeoutSeconds * 1000, silence);
    });
    try {
      return await Promise.race([this.#socket.destroyed ? this.#lost : work(), this.#lost, deadline]);
    } catch (error) {
      if (error === silence) this.#close();
      const isRefusal = error instanceof ResultCodeError || (step === 'encrypt' && 'code' in Object(error));
      throw new LdapError(isRefusal ? step : 'connect', [where, describe(error)].filter(Boolean).join(': '));
    } finally {
      clearTimeout(timer);
    }
  }

  #close(): void {
    this.#transport.destroy();
    this.#socket.destroy();
  }
}

/** RFC 4511, A.2. Beside a wrong password (49), servers so refuse a locked or disabled entry, or one without any. */
const BIND_REFUSALS = [19, 48, 49, 53];
const INVALID_DN = 34;

const refusesPerson = (error: unknown) =>
  error instanceof ResultCodeError && BIND_REFUSALS.includes(error.code);

const isNoEntry = (error: unknown) =>
  error instanceof NoSuchObjectError || (error instanceof ResultCodeError && error.code === INVALID_DN);

/** Servers often give no words with a code, and then the library's name for it says most. */
function describe(error: unknown): string {
  const { name, message, code } = error as NodeJS.ErrnoException;
  if (!(error instanceof ResultCodeError)) return message || String(code);
  const words = name.replace(/Error$/, '').replace(/(?<=[a-z])(?=[A-Z])/g, ' ');
  return `${words.toLowerCase()} (${message.replaceAll('\0', '').trim()})`;
}
