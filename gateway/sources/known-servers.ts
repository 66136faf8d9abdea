import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Logger } from 'pino';
import { z } from 'zod';
import { FailureError } from '../../protocol/relay/failure.ts';
import { decodeText, detectUnicode } from '../base/decode-text.ts';

const FILE_NAME = 'known-servers.json';
const VERSION = 1;

const knownServer = z.union([z.object({ sha256: z.string() }), z.object({ withoutTls: z.literal(true) })]);
const knownServersFile = z.object({
  version: z.literal(VERSION),
  servers: z.record(z.string(), knownServer),
});

/** A server's pinned certificate, or someone's consent to reach it without TLS. */
type KnownServer = z.infer<typeof knownServer>;

/** What each server has shown before. The file is read at each use, so an operator may edit it. */
export class KnownServers {
  readonly #file: { readonly path: string; readonly log: Logger } | undefined;
  /** What the file does not hold, because there is none or it cannot be written. */
  readonly #unsaved = new Map<string, KnownServer>();

  /** Without a folder, nothing outlives the process. */
  constructor(storage?: { readonly dataDir: string; readonly log: Logger }) {
    this.#file = storage && { path: join(storage.dataDir, FILE_NAME), log: storage.log };
  }

  get(identity: string): KnownServer | undefined {
    return this.#all().get(identity);
  }

  set(identity: string, server: KnownServer): void {
    const servers = Object.fromEntries(this.#all().set(identity, server));
    this.#unsaved.set(identity, server);
    if (!this.#file) return;
    const { path, log } = this.#file;
    try {
      const draft = `${path}.${process.pid}`;
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      writeFileSync(draft, `${JSON.stringify({ version: VERSION, servers }, null, 2)}\n`, {
        mode: 0o600,
        flush: true,
      });
      renameSync(draft, path);
      this.#unsaved.clear();
    } catch (error) {
      log.error(
        { err: error, path },
        'a pinned certificate cannot be saved, and holds only until the gateway stops',
      );
    }
  }

  #all(): Map<string, KnownServer> {
    return new Map([...(this.#file ? readServers(this.#file.path) : []), ...this.#unsaved]);
  }
}

/** Refuses a file that it cannot read whole: going on would forget pins, and then overwrite them. */
function readServers(path: string): [string, KnownServer][] {
  let content: unknown;
  try {
    const bytes = readFileSync(path);
    content = JSON.parse(decodeText(bytes, detectUnicode(bytes) ?? 'utf-8'));
    return Object.entries(knownServersFile.parse(content).servers);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return [];
    const isNewer = Object(content).version > VERSION;
    throw new FailureError({
      code: 'internal-error',
      message: `The gateway's ${FILE_NAME} ${isNewer ? 'is from a newer version' : `cannot be read (${code ?? 'it is malformed'})`}.`,
      nextStep: isNewer
        ? 'Upgrade vrdp-web, or give it another data folder.'
        : 'Repair the file in the data folder, or delete it to trust every server anew.',
    });
  }
}
