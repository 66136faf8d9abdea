import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { unwatchFile, watchFile } from 'node:fs';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import type { Logger } from 'pino';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { ConfigError } from '../../config/config-error.ts';
import type { TlsFiles } from '../../config/http.ts';
import { readBounded, readTextFile } from '../../config/text-file.ts';

const WATCH_INTERVAL_MS = 1000;
const DAY_MS = 24 * 3600_000;
/** Renewal is due when a third of the term is left, so at a tenth it has failed for some time. */
const OVERDUE_SHARE = 0.1;

interface KeyPair {
  readonly options: SecureContextOptions;
  readonly leaf: X509Certificate;
}

/** Throws a `ConfigError` that names the file at fault. OpenSSL's own errors name neither file nor cause. */
export function readKeyPair(files: TlsFiles): KeyPair {
  const cert = readPem(files.cert, 'CERTIFICATE');
  const key = readKey(files);
  const leaf = attempt(() => new X509Certificate(cert), `${files.cert} is damaged. Copy it again.`);
  if (!leaf.checkPrivateKey(key)) {
    throw new ConfigError(
      `${files.key} is not the key of the first certificate in ${files.cert}. Give the key that belongs to it, and put the server's certificate before its issuers'.`,
    );
  }
  const options = { cert, key: key.export({ type: 'pkcs8', format: 'pem' }), minVersion: 'TLSv1.2' } as const;
  attempt(() => createSecureContext(options), `${files.cert} cannot be used for TLS. Have a new one issued.`);
  return { options, leaf };
}

function readPem(path: string, label: 'CERTIFICATE' | 'PRIVATE KEY'): string {
  // DER and PKCS #12 both start with a sequence: a long one, or a short one that begins with an integer.
  const [tag, length = 0, inner] = readBounded(path);
  if (tag === 0x30 && (length >= 0x80 || inner === 0x02)) {
    throw new ConfigError(`${path} is DER or PKCS #12. Convert it to PEM with openssl x509, pkey or pkcs12.`);
  }
  const pem = readTextFile(path).replaceAll(/^[^\S\n]+|[^\S\n]+$/gm, '');
  if (pem.includes(`${label}-----`)) return pem;
  throw new ConfigError(
    `${path} holds no PEM ${label.toLowerCase()}. Check the path, and that certificate and key are not swapped.`,
  );
}

function readKey({ key: path, passphrase }: TlsFiles): KeyObject {
  const key = readPem(path, 'PRIVATE KEY');
  return attempt(
    () => createPrivateKey({ key, passphrase: passphrase ?? '' }),
    /BEGIN ENCRYPTED|,ENCRYPTED/.test(key)
      ? `${path} is encrypted. Give its right passphrase as listen.tls.passphrase.`
      : `${path} is damaged. Copy it again.`,
  );
}

function attempt<T>(action: () => T, problem: string): T {
  try {
    return action();
  } catch (error) {
    const { reason } = error as { reason?: string };
    throw new ConfigError(reason ? `${problem} (OpenSSL: ${reason})` : problem);
  }
}

/** What is wrong with the certificate's dates, if anything. It is served all the same. */
export function dateProblem({ validFrom, validTo }: X509Certificate, now = Date.now()): string | undefined {
  const from = Date.parse(validFrom);
  const to = Date.parse(validTo);
  if (now > to) return `The certificate expired on ${validTo}.`;
  if (now < from) return `The certificate is not valid before ${validFrom}.`;
  return to - now < (to - from) * OVERDUE_SHARE ? `The certificate expires on ${validTo}.` : undefined;
}

/** The gateway's certificate, which follows its files. A pair that cannot be used leaves the last good one. */
export class ServerCertificate {
  current: KeyPair;
  readonly #renewed = new Emitter<KeyPair>();
  readonly onRenewal = this.#renewed.subscribe;
  readonly #files: TlsFiles;
  readonly #log: Logger;

  constructor(files: TlsFiles, log: Logger) {
    this.#files = files;
    this.#log = log;
    this.current = readKeyPair(files);
  }

  follow(lifetime: Lifetime): void {
    const reload = () => this.#reload();
    // Polling, unlike fs.watch, sees a symbolic link being turned, which is how certbot and Kubernetes renew.
    for (const path of new Set([this.#files.cert, this.#files.key])) {
      watchFile(path, { interval: WATCH_INTERVAL_MS, persistent: false }, reload);
      lifetime.add(() => unwatchFile(path, reload));
    }
    const daily = setInterval(() => this.#checkDates(), DAY_MS).unref();
    lifetime.add(() => clearInterval(daily));
    this.#checkDates();
  }

  #reload(): void {
    const before = this.current;
    try {
      this.current = readKeyPair(this.#files);
    } catch (error) {
      this.#log.warn({ reason: (error as Error).message }, 'certificate not reloaded; the last one stays');
      return;
    }
    if (this.current.options.cert === before.options.cert) return;
    this.#renewed.emit(this.current);
    this.#log.info({ validTo: this.current.leaf.validTo }, 'certificate reloaded');
    this.#checkDates();
  }

  #checkDates(): void {
    const reason = dateProblem(this.current.leaf);
    if (reason) this.#log.warn({ reason, file: this.#files.cert }, 'certificate needs attention');
  }
}
