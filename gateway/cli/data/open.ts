import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { ConfigError } from '../../config/config-error.ts';
import type { Settings } from '../../config/settings.ts';
import { type Coordination, SoleGateway } from '../../store/coordination.ts';
import { recordingsWithoutStore, STORE_FILE } from '../../store/data-folder.ts';
import { openStoreAt } from '../../store/engines.ts';
import { Pins } from '../../store/pins.ts';
import { keyProblem, reseal } from '../../store/sealed.ts';
import type { Store } from '../../store/store.ts';
import { Vault } from '../../store/vault.ts';

/** Opens a gateway's data folder and store, brings what they hold up to date, and says what is amiss. */
export async function openDataFolder(
  settings: Pick<Settings, 'dataDir' | 'store' | 'recordings' | 'accounts'>,
  log: Logger,
) {
  const { dataDir, store: database, accounts } = settings;
  const orphans = !database && recordingsWithoutStore(settings);
  const store = await openStoreAt(settings);
  if (orphans) log.error(`${orphans} If so, stop the gateway and use "vrdp-web restore".`);
  if (database && existsSync(join(dataDir, STORE_FILE))) {
    log.warn(
      `${join(dataDir, STORE_FILE)} is not used. To bring it into the database, see "vrdp-web move-store".`,
    );
  }
  let coordination: Coordination = new SoleGateway();
  try {
    const pins = new Pins(store);
    await pins.importFile(dataDir, log);

    const vault = new Vault(dataDir, accounts.key);
    if (database) {
      const { joinGateways } = await import('../../store/postgres/join.ts');
      coordination = await joinGateways(database, vault, log);
    }
    await checkKey(store, vault, accounts.oldKey, log);
    return { store, vault, pins, coordination };
  } catch (error) {
    await coordination.close();
    await store.destroy();
    throw error;
  }
}

/** Consoles and most sign-ins do without the key, so a problem with it does not stop the start. */
async function checkKey(store: Store, vault: Vault, oldKey: string | undefined, log: Logger): Promise<void> {
  try {
    const secrets = await reseal(store, vault, oldKey);
    if (secrets > 0) log.info({ secrets }, 'secrets were sealed anew; accounts.oldKey can now be removed');
    const problem = await keyProblem(store, vault, oldKey);
    if (problem) log.error(`${problem.message} ${problem.nextStep}`);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    log.error(error.message);
  }
}
