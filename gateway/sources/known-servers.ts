import type { Logger } from 'pino';

/** A certificate's SHA-256 fingerprint, or null for someone's consent to reach the server without TLS. */
export type Pin = string | null;

/** Where pins outlive the process. */
interface Storage {
  readonly log: Pick<Logger, 'error'>;
  readonly pins: {
    find(identity: string): Promise<Pin | undefined>;
    /** False if someone else has changed it since it was `was`. */
    replace(identity: string, was: Pin | undefined, pin: Pin): Promise<boolean>;
    forget(identity: string): Promise<unknown>;
  };
}

/** What each server has shown before. */
export class KnownServers {
  readonly #storage: Storage | undefined;
  /** What the storage does not hold, because there is none or it could not be written. */
  readonly #unsaved: Map<string, Pin>;

  constructor(storage?: Storage, given: Iterable<[string, Pin]> = []) {
    this.#storage = storage;
    this.#unsaved = new Map(given);
  }

  async forget(identity: string): Promise<void> {
    await this.#storage?.pins.forget(identity);
    this.#unsaved.delete(identity);
  }

  /** Keeps the pin that `judge` returns, if any. Of two first uses at once, the second is judged by the first. */
  async update(identity: string, judge: (known: Pin | undefined) => Pin | undefined): Promise<void> {
    const stored = await this.#storage?.pins.find(identity);
    const known = () => (this.#unsaved.has(identity) ? this.#unsaved.get(identity) : stored);
    const pin = judge(known());
    if (pin === undefined) return;
    if (!this.#storage) return void this.#unsaved.set(identity, pin);

    let overtaken: boolean;
    try {
      overtaken = pin !== stored && !(await this.#storage.pins.replace(identity, stored, pin));
    } catch (err) {
      // A full disk must keep nobody from a console. The next connection tries again.
      this.#storage.log.error({ err, server: identity }, 'a pinned certificate cannot be stored yet');
      judge(known());
      return void this.#unsaved.set(identity, pin);
    }
    this.#unsaved.delete(identity);
    if (overtaken) await this.update(identity, judge);
  }
}
