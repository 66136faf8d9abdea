import { existsSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { refuse } from '../../config/config-error.ts';
import { loadConfig } from '../../config/load.ts';
import type { Config } from '../../config/schema.ts';
import { describeDatabase } from '../../config/store.ts';
import { Audit, type AuditSubject } from '../../core/audit/audit.ts';
import { STORE_FILE } from '../../store/data-folder.ts';
import { keyProblem } from '../../store/sealed.ts';
import type { Store } from '../../store/store.ts';
import { Vault } from '../../store/vault.ts';
import { path } from '../flags.ts';

/** Gives a command the flags that find a gateway's data folder and store. */
export const withFolderFlags = (command: Command): Command =>
  command
    .option('--data-dir <folder>', "the gateway's data folder", path)
    .option('--store <url>', "the gateway's postgres:// database, if it has one")
    .option('--config <file>', "the gateway's configuration file", path);

export function configOf(command: Command, { needsStore }: { needsStore: boolean }): Config {
  const { dataDir, store, config: file } = command.opts();
  const overrides = [
    { flag: '--data-dir', key: 'dataDir', value: dataDir },
    { flag: '--store', key: 'store', value: store },
  ].filter(({ value }) => value !== undefined);
  const config = loadConfig(file, overrides);
  if (needsStore && !config.store && !existsSync(join(config.dataDir, STORE_FILE))) {
    refuse(`There is no store in ${config.dataDir}. Give the gateway's own --data-dir, --store or --config.`);
  }
  return config;
}

export const placeOf = ({ dataDir, store }: Config): string =>
  store ? `the database ${describeDatabase(store)}` : dataDir;

/** Files made by root would be closed to a gateway that runs as someone else. */
export function requireOwner(dataDir: string): void {
  const owned = [join(dataDir, STORE_FILE), dataDir].find(existsSync);
  if (process.getuid?.() === 0 && owned && statSync(owned).uid !== 0) {
    refuse(`${dataDir} belongs to another user. Run this as that user, with sudo -u.`);
  }
}

export const commandAudit = (store: Store): Audit =>
  new Audit(store, { error: () => console.error('warning: the audit log could not be written.') });

/** Tells the audit log, warns if the key does not fit the store, and closes that. */
export async function finish(
  store: Store,
  { dataDir, accounts }: Config,
  record: (audit: Audit, store: Store) => unknown,
): Promise<void> {
  try {
    const audit = commandAudit(store);
    await record(audit, store);
    await audit.close();
    const problem = await keyProblem(store, new Vault(dataDir, accounts.key), accounts.oldKey);
    if (problem) console.error(`warning: ${problem.message} ${problem.nextStep}`);
  } finally {
    await store.destroy();
  }
}

export const commandLineUser = (): AuditSubject => ({
  principal: { id: 'command-line', name: `Command line (${systemUser()})` },
});

/** A container's user may have no name. */
function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    return `uid ${process.getuid?.()}`;
  }
}
