import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { readKnownServersFile } from '../config/known-servers-file.ts';
import { PINS_FILE } from './data-folder.ts';
import type { Store } from './store.ts';

/** A certificate's SHA-256 fingerprint, or null for the consent to do without TLS. */
type Pin = string | null;

/** The servers' pinned certificates, by identity. */
export class Pins {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  async find(identity: string): Promise<Pin | undefined> {
    const query = this.#store.selectFrom('knownServers').select('sha256').where('identity', '=', identity);
    return (await query.executeTakeFirst())?.sha256;
  }

  list(): Promise<{ identity: string; sha256: Pin }[]> {
    return this.#store.selectFrom('knownServers').selectAll().orderBy('identity').execute();
  }

  /** False if someone else has changed it since it was `was`. */
  async replace(identity: string, was: Pin | undefined, sha256: Pin): Promise<boolean> {
    const { numInsertedOrUpdatedRows } = await this.#store
      .insertInto('knownServers')
      .values({ identity, sha256 })
      .onConflict((conflict) =>
        was === undefined
          ? conflict.doNothing()
          : conflict
              .column('identity')
              .doUpdateSet({ sha256 })
              .where('knownServers.sha256', was === null ? 'is' : '=', was),
      )
      .executeTakeFirstOrThrow();
    return Boolean(numInsertedOrUpdatedRows);
  }

  /** Whether there was one. */
  async forget(identity: string): Promise<boolean> {
    const query = this.#store.deleteFrom('knownServers').where('identity', '=', identity);
    return (await query.executeTakeFirstOrThrow()).numDeletedRows > 0;
  }

  /** Takes in the data folder's file, whole or not at all. It is then renamed, so a forgotten pin stays so. */
  async importFile(dataDir: string, log: Pick<Logger, 'info' | 'warn'>): Promise<void> {
    const path = join(dataDir, PINS_FILE);
    if (!existsSync(path)) return;
    const servers = readKnownServersFile(path);
    await this.#store.transaction().execute(async (store) => {
      for (const [identity, sha256] of servers) {
        await store
          .insertInto('knownServers')
          .values({ identity, sha256 })
          .onConflict((conflict) => conflict.column('identity').doUpdateSet({ sha256 }))
          .execute();
      }
    });
    try {
      renameSync(path, `${path}.imported`);
      log.info({ path, servers: servers.size }, 'pinned certificates were moved into the store');
    } catch (err) {
      if (existsSync(path))
        log.warn({ err }, `${path} cannot be renamed, and will be taken in at each start`);
    }
  }
}
