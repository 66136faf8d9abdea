import { existsSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { refuse } from '../../config/config-error.ts';
import { loadConfig } from '../../config/load.ts';
import type { Config } from '../../config/schema.ts';
import { Audit, type AuditSubject } from '../../core/audit/audit.ts';
import { STORE_FILE } from '../../store/data-folder.ts';
import type { Store } from '../../store/store.ts';
import { path } from '../flags.ts';

/** Gives a command the flags that find a gateway's data folder. */
export const withFolderFlags = (command: Command): Command =>
  command
    .option('--data-dir <folder>', "the gateway's data folder", path)
    .option('--config <file>', "the gateway's configuration file", path);

export function configOf(command: Command, { needsStore }: { needsStore: boolean }): Config {
  const { dataDir: value, config: file } = command.opts();
  const config = loadConfig(file, value === undefined ? [] : [{ flag: '--data-dir', key: 'dataDir', value }]);
  if (needsStore && !existsSync(join(config.dataDir, STORE_FILE))) {
    refuse(`There is no store in ${config.dataDir}. Give the gateway's own --data-dir or --config.`);
  }
  return config;
}

/** Files made by root would be closed to a gateway that runs as someone else. */
export function requireOwner(dataDir: string): void {
  const owned = [join(dataDir, STORE_FILE), dataDir].find(existsSync);
  if (process.getuid?.() === 0 && owned && statSync(owned).uid !== 0) {
    refuse(`${dataDir} belongs to another user. Run this as that user, with sudo -u.`);
  }
}

export const commandAudit = (store: Store): Audit =>
  new Audit(store, { error: () => console.error('warning: the audit log could not be written.') });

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
