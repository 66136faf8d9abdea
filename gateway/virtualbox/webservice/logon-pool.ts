import type { WebServiceSettings } from '../../config/settings.ts';
import { hasCode, isHostLost } from '../error.ts';
import { Endpoint } from './endpoint.ts';
import { Logon } from './logon.ts';

const MAX_IDLE_LOGONS = 8;
/** Each refused logon counts against the account, which the host may lock. */
const REFUSED_LOGON_PAUSE_MS = 5 * 60_000;
const LOGOFF_WAIT_MS = 1000;

/**
 * A logon has one uncounted reference to each object, so a release would break any other job that
 * shared it. Each job therefore has a logon to itself, and hands it on with nothing held.
 */
export class LogonPool {
  readonly #settings: WebServiceSettings;
  readonly #endpoint: Endpoint;
  readonly #all = new Set<Logon>();
  readonly #idle: Logon[] = [];
  #opening: Promise<unknown> = Promise.resolve();
  #refusal: { readonly error: Error; readonly until: number } | undefined;

  constructor(settings: WebServiceSettings, timeoutMs?: number) {
    this.#settings = settings;
    this.#endpoint = new Endpoint(settings, timeoutMs);
  }

  async use<T>(job: (logon: Logon) => Promise<T>): Promise<T> {
    const idle = this.#idle.pop();
    const logon = idle ?? (await this.#open());
    const answered = logon.answered;
    let trusted = true;
    try {
      return await job(logon);
    } catch (error) {
      trusted = !isHostLost(error);
      // Only a job that has done nothing yet may be begun again.
      if (!idle || !logon.expired || logon.answered > answered) throw error;
    } finally {
      await this.#takeBack(logon, trusted);
    }
    return this.use(job);
  }

  async close(): Promise<void> {
    const timer = setTimeout(() => this.#endpoint.close(), LOGOFF_WAIT_MS);
    await Promise.all([...this.#all].map((logon) => logon.close()));
    clearTimeout(timer);
    this.#endpoint.close();
  }

  /** One at a time, so that a wrong password is tried once. Those who wait share a failure. */
  #open(): Promise<Logon> {
    const opening = this.#opening.then(async () => {
      if (this.#refusal && performance.now() < this.#refusal.until) throw this.#refusal.error;
      const logon = await Logon.open(this.#endpoint, this.#settings).catch((error) => {
        if (hasCode(error, 'host-refused'))
          this.#refusal = { error, until: performance.now() + REFUSED_LOGON_PAUSE_MS };
        throw error;
      });
      this.#all.add(logon);
      return logon;
    });
    this.#opening = opening;
    opening.catch(() => {
      if (this.#opening === opening) this.#opening = Promise.resolve();
    });
    return opening;
  }

  async #takeBack(logon: Logon, trusted: boolean): Promise<void> {
    if (trusted && !logon.expired && this.#idle.length < MAX_IDLE_LOGONS) {
      const released = await logon.releaseAllBut().then(
        () => true,
        () => false,
      );
      // Others may have come back meanwhile.
      if (released && this.#idle.length < MAX_IDLE_LOGONS) return void this.#idle.push(logon);
    }
    // The job's caller need not wait for a host that has stopped answering.
    void logon.close().then(() => this.#all.delete(logon));
  }
}
