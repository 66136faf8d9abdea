// Version 0.1 named its cookie after the port, and signed the owner's instead of storing it.
import { createHmac } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { sameSecret } from '../../base/secrets.ts';
import { PrivateCookie } from '../../core/access/cookies.ts';
import type { Store } from '../../store/store.ts';
import type { Row } from '../../store/tables/accounts.ts';

export const cookieOfPort = (request: FastifyRequest) =>
  new PrivateCookie(`vrdp-web-${request.socket.localPort}`);

/** The whole cookie counts, since a sign-out is known by its digest. */
export function isSigned(secret: string, token: string): boolean {
  const [nonce] = secret.split('.');
  const signature = createHmac('sha256', token).update(`owner session ${nonce}`).digest('base64url');
  return sameSecret(secret, `${nonce}.${signature}`);
}

const areAccepted = async (store: Store) =>
  (await store.selectFrom('accessState').selectAll().executeTakeFirstOrThrow()).signedCookiesUntil >
  Date.now();

/** Makes a session of a signed cookie: once, and only in the first weeks after the upgrade. */
export const adoptSigned = (all: Store, session: Row<'sessions'>): Promise<void> =>
  all.transaction().execute(async (store) => {
    if (!(await areAccepted(store))) return;
    const unspent = await store
      .insertInto('ownerSignOuts')
      .values({ digest: session.digest })
      .onConflict((conflict) => conflict.doNothing())
      .returning('digest')
      .executeTakeFirst();
    if (unspent) await store.insertInto('sessions').values(session).execute();
  });

export async function pruneSignOuts(all: Store): Promise<void> {
  if (await areAccepted(all)) return;
  await all.transaction().execute(async (store) => {
    // So that setting the clock back brings none of them to life.
    await store
      .updateTable('accessState')
      .set({ signedCookiesUntil: 0 })
      .where('signedCookiesUntil', '>', 0)
      .execute();
    await store.deleteFrom('ownerSignOuts').execute();
  });
}
