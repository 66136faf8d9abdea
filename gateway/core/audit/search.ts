import { z } from 'zod';
import type { AuditEntry } from '../../../protocol/accounts/audit.ts';
import type { Store } from '../../store/store.ts';
import { ACCOUNT_PREFIX, TOKEN_PREFIX } from '../access/principal.ts';

/** How many rows one query looks at. SQLite runs on the consoles' thread, so a search goes in steps. */
const ROWS_PER_STEP = 500;

const part = z.string().max(256).optional();
const time = z
  .union(
    [z.iso.datetime({ offset: true }), z.iso.date()],
    'Write a time as 2026-03-14 or 2026-03-14T09:26:53Z.',
  )
  .optional();

export const auditFilter = z.object({
  action: part.describe('An action such as console.refused, a kind such as console, or *.refused'),
  person: part.describe('Part of a name, a user name or an address'),
  machine: part.describe("Part of a machine's name or id"),
  since: time.describe('The first moment'),
  until: time.describe('The moment after the last'),
  before: z.coerce.number().int().optional().describe('Only entries with a lower id'),
});

type AuditFilter = z.output<typeof auditFilter>;

const fold = (text: string) => text.normalize('NFKC').toLowerCase();

/** Compared here rather than in SQL, where case is known for ASCII only. */
const mentions = (wanted: string | undefined, ...texts: (string | null)[]) =>
  !wanted || texts.some((text) => text !== null && fold(text).includes(fold(wanted)));

/** The entries that match, newest first, a batch at a time. */
export async function* searchAudit(store: Store, filter: AuditFilter): AsyncGenerator<AuditEntry[]> {
  const { action, person, machine, since, until } = filter;
  const usernames = await usernamesByActor(store);
  let query = store.selectFrom('audit').selectAll().orderBy('id', 'desc');
  if (since) query = query.where('at', '>=', Date.parse(since));
  if (until) query = query.where('at', '<', Date.parse(until));
  if (action) {
    const pattern = action.startsWith('*.') ? `%${action.slice(1)}` : `${action}.%`;
    query = query.where((row) => row('action', '=', action).or('action', 'like', pattern));
  }

  const [oldest, newest] = [await idAt(store, 'asc'), await idAt(store, 'desc')];
  for (let end = Math.min(newest + 1, filter.before ?? Infinity); end > oldest; end -= ROWS_PER_STEP) {
    const rows = await query
      .where('id', '<', end)
      .where('id', '>=', end - ROWS_PER_STEP)
      .execute();
    yield rows
      .map((row) => ({ ...row, account: usernames.get(row.actorId ?? '') ?? null }))
      .filter((row) => mentions(person, row.actor, row.account, row.address))
      .filter((row) => mentions(machine, row.machine, row.machineId))
      .map((row) => ({ ...row, at: new Date(row.at).toISOString(), details: JSON.parse(row.details) }));
    await new Promise(setImmediate);
  }
}

async function idAt(store: Store, end: 'asc' | 'desc'): Promise<number> {
  const row = await store.selectFrom('audit').select('id').orderBy('id', end).limit(1).executeTakeFirst();
  return row?.id ?? 0;
}

async function usernamesByActor(store: Store): Promise<Map<string, string>> {
  const users = await store.selectFrom('users').select(['id', 'username']).execute();
  const tokens = await store
    .selectFrom('tokens')
    .innerJoin('users', 'users.id', 'tokens.userId')
    .select(['tokens.id', 'username'])
    .execute();
  return new Map([
    ...users.map(({ id, username }) => [ACCOUNT_PREFIX + id, username] as const),
    ...tokens.map(({ id, username }) => [TOKEN_PREFIX + id, username] as const),
  ]);
}
