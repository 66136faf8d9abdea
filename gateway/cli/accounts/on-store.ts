import { existsSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { loadConfig } from '../../config/load.ts';
import { AccessChanges } from '../../core/access/changes.ts';
import { Audit, type AuditSubject } from '../../core/audit/audit.ts';
import { type Account, Accounts } from '../../services/accounts/accounts.ts';
import { readListedMachines } from '../../services/accounts/listed-machines.ts';
import type { KnownMachine } from '../../services/accounts/scopes.ts';
import { Summaries } from '../../services/accounts/summaries.ts';
import { Tokens } from '../../services/accounts/tokens.ts';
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
  readonly summaries: Summaries;
  readonly tokens: Tokens;
  /** Those in the configuration, and those that a gateway on this folder has listed. */
  readonly machines: readonly KnownMachine[];
  readonly hosts: readonly string[];
  readonly passwords: MachinePasswords;
  readonly by: AuditSubject;
  named(username: string): Promise<Account>;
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
  const machines = (await readListedMachines(store)).filter(({ id }) => !Object.hasOwn(config.targets, id));
  for (const [id, { name = id, groups = [] }] of Object.entries(config.targets)) {
    machines.push({ id, name, kind: 'target', groups });
  }
  const changes = new AccessChanges(store, console);
  const groups = config.accounts.oidc?.groups ?? {};
  const accounts = new Accounts({ store, changes, audit, groups, machines: async () => machines });
  return {
    dataDir,
    store,
    audit,
    accounts,
    summaries: new Summaries(store, accounts),
    tokens: new Tokens({ store, changes, accounts }),
    machines,
    hosts: ['local', ...Object.keys(config.virtualbox.hosts)],
    passwords: new MachinePasswords(store, vault),
    by: { principal: { id: 'command-line', name: `Command line (${systemUser()})` } },
    async named(username) {
      const account = await accounts.named(username);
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
