import type { Logger } from 'pino';
import type { DatabaseSettings } from '../../config/store.ts';
import type { Coordination } from '../coordination.ts';
import type { Vault } from '../vault.ts';
import { PostgresCoordination } from './coordination.ts';
import { cannotUse } from './database.ts';
import { KeyExchange } from './key-exchange.ts';

/** Makes this gateway one of the database's, with the keys that the others have. */
export async function joinGateways(
  settings: DatabaseSettings,
  vault: Vault,
  log: Logger,
): Promise<Coordination> {
  const keys = new KeyExchange(vault, log);
  const coordination = new PostgresCoordination(settings, keys.publicKey, log);
  try {
    await keys.join(coordination);
    return coordination;
  } catch (error) {
    await coordination.close();
    throw cannotUse(settings, error);
  }
}
