import type { Logger } from 'pino';
import { ConfigError } from '../../config/config-error.ts';
import type { Settings } from '../../config/settings.ts';
import { type Coordination, SoleGateway } from '../../store/coordination.ts';
import { recordingsWithoutStore } from '../../store/data-folder.ts';
import { Pins } from '../../store/pins.ts';
import { keyProblem, reseal } from '../../store/sealed.ts';
import { openStore, type Store } from '../../store/store.ts';
import { Vault } from '../../store/vault.ts';

/** Opens a gateway's data folder, brings what it holds up to date, and says what is amiss. */
export async function openDataFolder(
  settings: Pick<Settings, 'dataDir' | 'recordings' | 'accounts'>,
  log: Logger,
) {
  const { dataDir, accounts } = settings;
  const orphans = recordingsWithoutStore(settings);
  const store = await openStore(dataDir);
  if (orphans) log.error(`${orphans} If so, stop the gateway and use "vrdp-web restore".`);
  try {
    const pins = new Pins(store);
    await pins.importFile(dataDir, log);

    const vault = new Vault(dataDir, accounts.key);
    await checkKey(store, vault, accounts.oldKey, log);
    const coordination: Coordination = new SoleGateway();
    return { store, vault, pins, coordination };
  } catch (error) {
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
