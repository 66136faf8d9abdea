import { createECDH } from 'node:crypto';
import type { Logger } from 'pino';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { pause } from '../../base/scheduling.ts';
import { seal, unseal, type Vault } from '../vault.ts';
import type { PostgresCoordination } from './coordination.ts';

const TOPIC = 'keys';
const PROOF = 'proof of a key';
/** For the answers of gateways that are listed, but may be dead. */
const PATIENCE_MS = 3000;

interface Parcel {
  readonly keys: string[];
  /** Sealed with the key that the sender seals with, if it has one yet. */
  readonly proof?: string;
}

/**
 * Gateways hand each other the keys in their data folders, so that each can open what any has sealed. A parcel
 * is sealed for the public keys in the sender's row and the receiver's: the database, its backups and its readers
 * never learn a key. A gateway with `accounts.key` hands over none.
 */
export class KeyExchange {
  readonly #pair = createECDH('prime256v1');
  readonly publicKey = this.#pair.generateKeys('base64url');
  readonly #vault: Vault;
  readonly #log: Logger;
  readonly #heard = new Set<string>();

  constructor(vault: Vault, log: Logger) {
    this.#vault = vault;
    this.#log = log;
  }

  /** Joins the others, and resolves with a key in the vault: theirs if they have one, or else a new one. */
  async join(coordination: PostgresCoordination): Promise<void> {
    const waiting = new Lifetime();
    const check = () => {
      const { gateways, id: own } = coordination;
      // A parcel can come before the list has been read.
      if (gateways.length > 0 && gateways.every(({ id }) => id === own || this.#heard.has(id))) waiting.end();
    };
    const send = () => this.#safely(() => this.#send(coordination));
    coordination.onGateways(send);
    coordination.onMissed(send);
    coordination.subscribe(TOPIC, (message, from) => {
      this.#safely(() => this.#receive(coordination, message, from));
      check();
    });
    await coordination.join();
    check();
    await pause(PATIENCE_MS, waiting);
    this.#safely(() => this.#vault.provideKey());
    send();
  }

  #send(coordination: PostgresCoordination): void {
    const vault = this.#vault;
    const keys = vault.keys().filter(Boolean);
    const parcel: Parcel = {
      keys: vault.isConfigured ? [] : keys,
      proof: keys[0] && seal('', PROOF, keys[0]),
    };
    for (const { id, publicKey } of coordination.gateways) {
      if (id === coordination.id) continue;
      const sealed = seal(JSON.stringify(parcel), `keys for ${id}`, this.#secretWith(publicKey));
      coordination.publish(TOPIC, sealed);
    }
  }

  #receive(coordination: PostgresCoordination, message: string, from: string): void {
    const sender = coordination.gateways.find(({ id }) => id === from);
    const opened =
      sender && unseal(message, `keys for ${coordination.id}`, [this.#secretWith(sender.publicKey)]);
    if (!opened) return;
    const { keys, proof }: Parcel = JSON.parse(opened);
    this.#vault.learn(keys);
    if (this.#heard.has(from)) return;
    this.#heard.add(from);
    // Ours may have come before the sender knew this gateway.
    this.#send(coordination);
    if (proof && this.#vault.open(proof, PROOF) === undefined) {
      this.#log.error(
        { gateway: from, name: sender.name },
        'another gateway seals secrets with a key that this one lacks; give all of them the same accounts.key',
      );
    }
  }

  #secretWith(publicKey: string): string {
    return this.#pair.computeSecret(publicKey, 'base64url', 'base64url');
  }

  /** Consoles do without the key. */
  #safely(work: () => void): void {
    try {
      work();
    } catch (err) {
      this.#log.error({ err }, "the store's key could not be shared");
    }
  }
}
