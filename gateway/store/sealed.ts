import type { Store } from './store.ts';
import { unseal, type Vault } from './vault.ts';

export const passwordPurpose = (machineId: string): string => `password of ${machineId}`;
export const codesPurpose = (userId: string): string => `one-time codes of ${userId}`;
export const webhookPurpose = (id: string): string => `webhook ${id}`;

/** Every secret that the store holds sealed, and how to replace it unless it has changed. */
async function sealedSecrets(store: Store) {
  const passwords = await store.selectFrom('machinePasswords').selectAll().execute();
  const codes = await store
    .selectFrom('users')
    .select(['id', 'totpSecret'])
    .where('totpSecret', 'is not', null)
    .execute();
  // A store that is only checked or restored has not been upgraded.
  const hasWebhooks = (await store.introspection.getTables()).some(({ name }) => name === 'webhooks');
  const webhooks = hasWebhooks ? await store.selectFrom('webhooks').select(['id', 'sealed']).execute() : [];
  return [
    ...webhooks.map(({ id, sealed }) => ({
      sealed,
      purpose: webhookPurpose(id),
      replace: (by: string) => store.updateTable('webhooks').set({ sealed: by }).where('id', '=', id),
    })),
    ...passwords.map(({ machineId, sealed }) => ({
      sealed,
      purpose: passwordPurpose(machineId),
      replace: (by: string) =>
        store
          .updateTable('machinePasswords')
          .set({ sealed: by })
          .where('machineId', '=', machineId)
          .where('sealed', '=', sealed),
    })),
    ...codes.map(({ id, totpSecret }) => ({
      sealed: totpSecret!,
      purpose: codesPurpose(id),
      replace: (by: string) =>
        store
          .updateTable('users')
          .set({ totpSecret: by })
          .where('id', '=', id)
          .where('totpSecret', '=', totpSecret),
    })),
  ];
}

/** Seals with today's key what only `oldKey` opens, or the empty key that an empty file once was. */
export async function reseal(store: Store, vault: Vault, oldKey: string | undefined): Promise<number> {
  const keys = vault.keys();
  if (keys[0] === '') return 0;
  let count = 0;
  for (const { sealed, purpose, replace } of await sealedSecrets(store)) {
    if (unseal(sealed, purpose, keys.filter(Boolean)) !== undefined) continue;
    const secret = unseal(sealed, purpose, [oldKey, '']);
    if (secret === undefined) continue;
    await replace(vault.seal(secret, purpose)).execute();
    count++;
  }
  return count;
}

/** What is wrong with the key, if anything. Secrets that `reseal` would mend do not count. */
export async function keyProblem(
  store: Store,
  vault: Vault,
  oldKey: string | undefined,
): Promise<{ message: string; nextStep: string } | undefined> {
  const keys = vault.keys();
  const secrets = await sealedSecrets(store);
  const lost = secrets.filter(
    ({ sealed, purpose }) => unseal(sealed, purpose, [...keys, oldKey, '']) === undefined,
  );
  const state = keys[0] === undefined ? 'is missing' : keys[0] === '' ? 'is empty' : 'is not the right key';
  const cause = `${vault.isConfigured ? 'accounts.key' : vault.keyPath} ${state}`;
  if (lost.length > 0) {
    return {
      message: `${cause}, so ${lost.length} of ${secrets.length} stored machine passwords, webhooks and one-time code secrets cannot be read.`,
      nextStep:
        'Put the right key back, or give it as accounts.oldKey. If it is lost, store those passwords and webhooks again and turn those codes off.',
    };
  }
  return keys[0] === ''
    ? { message: `${cause}, so no secret can be stored.`, nextStep: 'Delete it to get a new key.' }
    : undefined;
}
