import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const KEY_FILE = 'store.key';
const FORMAT = 'v1';
const CIPHER = 'aes-256-gcm';
const TAG = { authTagLength: 16 };

const keyFor = (purpose: string, key: string) =>
  Buffer.from(hkdfSync('sha256', key, 'vrdp-web', purpose, 32));

/** Encrypts the secrets that the gateway must be able to read again. The key is never in the store. */
export class Vault {
  readonly #keyPath: string;
  readonly #configuredKey: string | undefined;

  constructor(dataDir: string, configuredKey?: string) {
    this.#keyPath = join(dataDir, KEY_FILE);
    this.#configuredKey = configuredKey;
  }

  /** The result opens only for the same `purpose`, so it is useless in another row. */
  seal(secret: string, purpose: string): string {
    const key = this.#configuredKey ?? this.#keyInFile() ?? this.#makeKey();
    const nonce = randomBytes(12);
    const cipher = createCipheriv(CIPHER, keyFor(purpose, key), nonce, TAG);
    const body = Buffer.concat([cipher.update(secret, 'utf8'), cipher.final()]);
    return [FORMAT, ...[nonce, body, cipher.getAuthTag()].map((part) => part.toString('base64url'))].join(
      '.',
    );
  }

  /** Undefined if the key is missing, or is not the one that sealed it. */
  open(sealed: string, purpose: string): string | undefined {
    const [format, ...parts] = sealed.split('.');
    const [nonce, body, tag] = parts.map((part) => Buffer.from(part, 'base64url'));
    if (format !== FORMAT || !nonce || !body || !tag) return undefined;
    // What was sealed before a key was configured stays readable.
    for (const key of [this.#configuredKey, this.#keyInFile()]) {
      if (key === undefined) continue;
      try {
        const decipher = createDecipheriv(CIPHER, keyFor(purpose, key), nonce, TAG).setAuthTag(tag);
        return Buffer.concat([decipher.update(body), decipher.final()]).toString();
      } catch {}
    }
    return undefined;
  }

  #keyInFile(): string | undefined {
    return existsSync(this.#keyPath) ? readFileSync(this.#keyPath, 'utf8').trim() : undefined;
  }

  /** Linked into place when complete: a crash leaves no half key, and of two processes one wins. */
  #makeKey(): string {
    const draft = `${this.#keyPath}.${process.pid}`;
    writeFileSync(draft, `${randomBytes(32).toString('base64url')}\n`, { mode: 0o600, flush: true });
    try {
      linkSync(draft, this.#keyPath);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    } finally {
      rmSync(draft);
    }
    return this.#keyInFile()!;
  }
}
