import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { existsSync, linkSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { keyEmpty } from '../../protocol/failures/request.ts';
import { decodeText, detectUnicode } from '../base/decode-text.ts';
import { readBounded } from '../config/text-file.ts';
import { KEY_FILE } from './data-folder.ts';
import { explainStoreError } from './explain.ts';

const FORMAT = 'v1';
const CIPHER = 'aes-256-gcm';
const TAG = { authTagLength: 16 };

const keyFor = (purpose: string, key: string) =>
  Buffer.from(hkdfSync('sha256', key, 'vrdp-web', purpose, 32));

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
  readonly #configuredKey: string | undefined;

  constructor(dataDir: string, configuredKey?: string) {
    this.keyPath = join(dataDir, KEY_FILE);
    this.#configuredKey = configuredKey;
  }

  /** The result opens only for the same `purpose`, so it is useless in another row. */
  seal(secret: string, purpose: string): string {
    const key = this.#configuredKey ?? this.#keysInFile()[0] ?? this.#makeKey();
    if (!key) throw keyEmpty.error();
    const nonce = randomBytes(12);
    const cipher = createCipheriv(CIPHER, keyFor(purpose, key), nonce, TAG);
    const body = Buffer.concat([cipher.update(secret, 'utf8'), cipher.final()]);
    return [FORMAT, ...[nonce, body, cipher.getAuthTag()].map((part) => part.toString('base64url'))].join(
      '.',
    );
  }

  /** Undefined if the key is missing, or is not the one that sealed it. */
  open(sealed: string, purpose: string): string | undefined {
    return unseal(sealed, purpose, this.keys());
  }

  /** The first one seals. What was sealed before a key was configured stays readable. */
  keys(): string[] {
    return [this.#configuredKey, ...this.#keysInFile()].filter((key) => key !== undefined);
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

  /** Linked into place when complete: a crash leaves no half key, and of two processes one wins. */
  #makeKey(): string {
    const draft = `${this.keyPath}.${process.pid}`;
    try {
      writeFileSync(draft, `${randomBytes(32).toString('base64url')}\n`, { mode: 0o600, flush: true });
      linkSync(draft, this.keyPath);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw explainStoreError(error, draft);
    } finally {
      rmSync(draft, { force: true });
    }
    return this.#keysInFile()[0]!;
  }
}
