import { existsSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { loadConfig } from '../../config/load.ts';
import { Audit, type AuditSubject } from '../../core/audit/audit.ts';
import { HttpError } from '../../core/http/http-error.ts';
import { Accounts } from '../../services/accounts/accounts.ts';
import { foldUsername } from '../../services/accounts/names.ts';
import type { Account } from '../../services/accounts/roster.ts';
import { MachinePasswords } from '../../store/machine-passwords.ts';
import { openStore, STORE_FILE, type Store } from '../../store/store.ts';
import { Vault } from '../../store/vault.ts';
import { prepareDataFolder } from '../preflight.ts';

/** What a subcommand works with. A gateway that runs on the same folder notices each change by itself. */
export interface StoreContext {
  readonly dataDir: string;
  readonly store: Store;
  readonly audit: Audit;
  readonly accounts: Accounts;
  readonly passwords: MachinePasswords;
  readonly by: AuditSubject;
  named(username: string): Account;
}

/** Gives a command the flags that find the store, and an action that prints what `work` returns. */
export function onStore<Args extends unknown[]>(
  command: Command,
  work: (context: StoreContext, ...args: Args) => Promise<string | undefined> | string,
  { creates = false } = {},
): void {
  command
    .option('--data-dir <folder>', "the gateway's data folder")
    .option('--config <file>', "the gateway's configuration file")
    .action(async (...args) => {
      const context = await open(command.opts(), creates);
      try {
        const output = await work(context, ...(args as Args));
        await context.audit.close();
        if (output !== undefined) console.log(output);
      } catch (error) {
        throw error instanceof HttpError ? new Error(`${error.message} ${error.nextStep}`) : error;
      } finally {
        await context.store.destroy();
      }
    });
}

async function open(flags: { dataDir?: string; config?: string }, creates: boolean): Promise<StoreContext> {
  const value = flags.dataDir && resolve(flags.dataDir);
  const config = loadConfig(
    flags.config,
    value === undefined ? [] : [{ flag: '--data-dir', key: 'dataDir', value }],
  );
  const { dataDir } = config;
  const file = statSync(join(dataDir, STORE_FILE), { throwIfNoEntry: false });
  if (!file && !creates) {
    throw new Error(`There is no store in ${dataDir}. Give the gateway's own --data-dir or --config.`);
  }
  // Files made by root would be closed to a gateway that runs as someone else.
  if (process.getuid?.() === 0 && existsSync(dataDir) && (file ?? statSync(dataDir)).uid !== 0) {
    throw new Error(`${dataDir} belongs to another user. Run this as that user, with sudo -u.`);
  }
  prepareDataFolder(dataDir);

  const store = await openStore(dataDir);
  const vault = new Vault(dataDir, config.accounts.key);
  const audit = new Audit(store, {
    error: () => console.error('warning: the audit log could not be written.'),
  });
  const accounts = new Accounts({ store, vault, audit }, config.accounts);
  await accounts.roster.refresh();
  return {
    dataDir,
    store,
    audit,
    accounts,
    passwords: new MachinePasswords(store, vault),
    by: { principal: { id: 'command-line', name: `Command line (${systemUser()})` } },
    named(username) {
      const account = accounts.roster.named(foldUsername(username));
      if (!account)
        throw new Error(`There is no account "${username}" in ${dataDir}. See "vrdp-web user list".`);
      return account;
    },
  };
}

/** A container's user may have no name. */
function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    return `uid ${process.getuid?.()}`;
  }
}

export function table(heading: string[], rows: string[][]): string {
  const widths = heading.map((title, column) =>
    Math.max(title.length, ...rows.map((row) => row[column]!.length)),
  );
  const line = (row: string[]) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]!))
      .join('  ')
      .trimEnd();
  return [heading, ...rows].map(line).join('\n');
}
