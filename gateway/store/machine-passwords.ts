import type { Credentials } from '../../protocol/relay/session-messages.ts';
import { passwordPurpose as purpose } from './sealed.ts';
import type { Store } from './store.ts';
import type { Vault } from './vault.ts';

/** The VRDE credentials with which the gateway logs on for whoever may view a machine. */
export class MachinePasswords {
  readonly #store: Store;
  readonly #vault: Vault;

  constructor(store: Store, vault: Vault) {
    this.#store = store;
    this.#vault = vault;
  }

  /** One that was sealed with a lost key counts as absent, so the viewer is asked. */
  async find(machineId: string): Promise<Credentials | undefined> {
    const row = await this.#store
      .selectFrom('machinePasswords')
      .select('sealed')
      .where('machineId', '=', machineId)
      .executeTakeFirst();
    const json = row && this.#vault.open(row.sealed, purpose(machineId));
    return json ? JSON.parse(json) : undefined;
  }

  async list(): Promise<{ machineId: string; readable: boolean }[]> {
    const rows = await this.#store.selectFrom('machinePasswords').selectAll().orderBy('machineId').execute();
    return rows.map(({ machineId, sealed }) => ({
      machineId,
      readable: this.#vault.open(sealed, purpose(machineId)) !== undefined,
    }));
  }

  async set(machineId: string, credentials: Credentials): Promise<void> {
    const sealed = this.#vault.seal(JSON.stringify(credentials), purpose(machineId));
    await this.#store
      .insertInto('machinePasswords')
      .values({ machineId, sealed })
      .onConflict((conflict) => conflict.column('machineId').doUpdateSet({ sealed }))
      .execute();
  }

  /** Whether there was one. */
  async forget(machineId: string): Promise<boolean> {
    const query = this.#store.deleteFrom('machinePasswords').where('machineId', '=', machineId);
    return (await query.executeTakeFirstOrThrow()).numDeletedRows > 0;
  }
}
