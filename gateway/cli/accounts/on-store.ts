import type { Command } from 'commander';
import { refuse } from '../../config/config-error.ts';
import type { Config } from '../../config/schema.ts';
import { AccessChanges } from '../../core/access/changes.ts';
import type { Audit, AuditSubject } from '../../core/audit/audit.ts';
import { type Account, Accounts } from '../../services/accounts/accounts.ts';
import { readListedMachines } from '../../services/accounts/listed-machines.ts';
import type { KnownMachine } from '../../services/accounts/scopes.ts';
import { Summaries } from '../../services/accounts/summaries.ts';
import { Tokens } from '../../services/accounts/tokens.ts';
import { checkStoreAt, openStoreAt } from '../../store/engines.ts';
import { MachinePasswords } from '../../store/machine-passwords.ts';
import type { Store } from '../../store/store.ts';
import { Vault } from '../../store/vault.ts';
import {
  commandAudit,
  commandLineUser,
  configOf,
  placeOf,
  requireOwner,
  withFolderFlags,
} from '../data/folder.ts';
import { prepareDataFolder } from '../preflight.ts';

/** What a subcommand works with. A gateway that runs on the same folder notices each change by itself. */
export interface StoreContext {
  readonly dataDir: string;
  /** Where the store is, for messages. */
  readonly place: string;
  /** False if a secret would be sealed with a new key, which the database's gateways do not have. */
  readonly canSeal: boolean;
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
  withFolderFlags(command).action(async (...args) => {
    const config = configOf(command, { needsStore: !creates });
    if (config.store && !creates && (await checkStoreAt(config)) === 0) {
      refuse(`There is no store in ${placeOf(config)}. Give the gateway's own --store or --config.`);
    }
    const context = await open(config);
    try {
      const output = await work(context, ...(args as Args));
      await context.audit.close();
      if (output !== undefined) console.log(output);
    } finally {
      await context.store.destroy();
    }
  });
}

async function open(config: Config): Promise<StoreContext> {
  const { dataDir } = config;
  requireOwner(dataDir);
  prepareDataFolder(dataDir);

  const store = await openStoreAt(config);
  const vault = new Vault(dataDir, config.accounts.key);
  const audit = commandAudit(store);
  const machines = (await readListedMachines(store)).filter(({ id }) => !Object.hasOwn(config.targets, id));
  for (const [id, { name = id, groups = [] }] of Object.entries(config.targets)) {
    machines.push({ id, name, kind: 'target', groups });
  }
  const localHosts = await store.selectFrom('localHosts').select('id').orderBy('id').execute();
  const changes = new AccessChanges(store, console);
  const [groups = {}, ldapGroups] = [config.accounts.oidc?.groups, config.accounts.ldap?.groups];
  const accounts = new Accounts({
    store,
    changes,
    audit,
    groups,
    ldapGroups,
    machines: async () => machines,
  });
  return {
    dataDir,
    place: placeOf(config),
    canSeal: !config.store || vault.keys().length > 0,
    store,
    audit,
    accounts,
    summaries: new Summaries(store, accounts),
    tokens: new Tokens({ store, changes, accounts }),
    machines,
    hosts: [
      ...new Set([
        config.virtualbox.id ?? 'local',
        ...localHosts.map(({ id }) => id),
        ...Object.keys(config.virtualbox.hosts),
      ]),
    ],
    passwords: new MachinePasswords(store, vault),
    by: commandLineUser(),
    async named(username) {
      const account = await accounts.named(username);
      if (!account)
        throw new Error(`There is no account "${username}" in ${placeOf(config)}. See "vrdp-web user list".`);
      return account;
    },
  };
}
