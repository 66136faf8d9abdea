import type { DatabaseSettings } from '../config/store.ts';
import { checkStore, connect, openStore, type Store } from './store.ts';

/** Where a store is: in the database if there is one, and otherwise in the folder. */
export interface StorePlace {
  readonly dataDir: string;
  readonly store?: DatabaseSettings | undefined;
}

/** Not loaded for SQLite. */
const postgres = () => import('./postgres/database.ts');

/** Opens it, and brings it up to date. */
export async function openStoreAt({ dataDir, store }: StorePlace): Promise<Store> {
  return store ? (await postgres()).openDatabase(store) : openStore(dataDir);
}

/** Its version, or 0 before the first start. Refuses one that cannot be used, and changes nothing. */
export async function checkStoreAt({ dataDir, store }: StorePlace): Promise<number> {
  return store ? (await postgres()).withDatabase(store, async (_, version) => version) : checkStore(dataDir);
}

/** The store as it is, in whatever version. */
export async function connectAt({ dataDir, store }: StorePlace): Promise<Store> {
  return store ? (await postgres()).connectDatabase(store) : connect(dataDir, 'rw');
}
