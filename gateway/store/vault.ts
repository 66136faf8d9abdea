import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, linkSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { keyEmpty } from '../../protocol/failures/request.ts';
import { decodeText, detectUnicode } from '../base/decode-text.ts';
import { readBounded } from '../config/text-file.ts';
import { KEY_FILE, OTHER_KEYS_FILE } from './data-folder.ts';
import { explainStoreError } from './explain.ts';

const FORMAT = 'v1';
const CIPHER = 'aes-256-gcm';
const TAG = { authTagLength: 16 };
const PRIVATE = { mode: 0o600, flush: true };

const keyFor = (purpose: string, key: string) =>
  Buffer.from(hkdfSync('sha256', key, 'vrdp-web', purpose, 32));

export function seal(secret: string, purpose: string, key: string): string {
  const nonce = randomBytes(12);
  const cipher = createCipheriv(CIPHER, keyFor(purpose, key), nonce, TAG);
  const body = Buffer.concat([cipher.update(secret, 'utf8'), cipher.final()]);
  return [FORMAT, ...[nonce, body, cipher.getAuthTag()].map((part) => part.toString('base64url'))].join('.');
}

/** Undefined unless one of the keys sealed it, for this purpose. */
export function unseal(
  sealed: string,
  purpose: string,
  keys: readonly (string | undefined)[],
): string | undefined {
  const [format, ...parts] = sealed.split('.');
  const [nonce, body, tag] = parts.map((part) => Buffer.from(part, 'base64url'));
  if (format !== FORMAT || !nonce || !body || !tag) return undefined;
  for (const key of keys) {
    if (key === undefined) continue;
    try {
      const decipher = createDecipheriv(CIPHER, keyFor(purpose, key), nonce, TAG).setAuthTag(tag);
      return Buffer.concat([decipher.update(body), decipher.final()]).toString();
    } catch {}
  }
  return undefined;
}

/** Encrypts the secrets that the gateway must be able to read again. The key is never in the store. */
export class Vault {
  readonly keyPath: string;
  readonly #othersPath: string;
  readonly #configuredKey: string | undefined;

  constructor(dataDir: string, configuredKey?: string) {
    this.keyPath = join(dataDir, KEY_FILE);
    this.#othersPath = join(dataDir, OTHER_KEYS_FILE);
    this.#configuredKey = configuredKey;
  }

  /** The result opens only for the same `purpose`, so it is useless in another row. */
  seal(secret: string, purpose: string): string {
    const key = this.provideKey();
    if (!key) throw keyEmpty.error();
    return seal(secret, purpose, key);
  }

  /** The key that seals, which is made if there is none. */
  provideKey(): string {
    return (
      this.#configuredKey ?? this.#keysInFile()[0] ?? this.#saveKey(randomBytes(32).toString('base64url'))
    );
  }

  /** Keeps other gateways' keys. The first becomes this one's own, if it has none. */
  learn(keys: readonly string[]): void {
    for (const key of keys) {
      if (this.keys().length === 0) this.#saveKey(key);
      if (this.keys().includes(key)) continue;
      appendFileSync(this.#othersPath, `\n${Buffer.from(key).toString('base64url')}`, PRIVATE);
    }
  }

  /** Undefined if the key is missing, or is not the one that sealed it. */
  open(sealed: string, purpose: string): string | undefined {
    return unseal(sealed, purpose, this.keys());
  }

  /** The first one seals. What was sealed before a key was configured stays readable. */
  keys(): string[] {
    const all = [this.#configuredKey, ...this.#keysInFile(), ...this.#otherKeys()];
    return [...new Set(all)].filter((key) => key !== undefined);
  }

  get isConfigured(): boolean {
    return this.#configuredKey !== undefined;
  }

  /** As any editor may have saved one that was put back by hand, and as the first release read it. */
  #keysInFile(): string[] {
    if (!existsSync(this.keyPath)) return [];
    const bytes = readBounded(this.keyPath);
    return [decodeText(bytes, detectUnicode(bytes) ?? 'utf-8').trim(), bytes.toString().trim()];
  }

  #otherKeys(): string[] {
    const lines = existsSync(this.#othersPath) ? readBounded(this.#othersPath).toString().split('\n') : [];
    return lines.filter(Boolean).map((line) => Buffer.from(line, 'base64url').toString());
  }

  /** Linked into place when complete: a crash leaves no half key, and of two processes one wins. */
  #saveKey(key: string): string {
    const draft = `${this.keyPath}.${process.pid}`;
    try {
      writeFileSync(draft, `${key}\n`, PRIVATE);
      linkSync(draft, this.keyPath);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw explainStoreError(error, draft);
    } finally {
      rmSync(draft, { force: true });
    }
    return this.#keysInFile()[0]!;
  }
}
