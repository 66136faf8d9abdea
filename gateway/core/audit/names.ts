import type { Insertable } from 'kysely';
import { UUID_PATTERN } from '../../base/uuid.ts';
import type { Store } from '../../store/store.ts';
import type { AuditTables, NamedColumn } from '../../store/tables/audit.ts';
import { ACCOUNT_PREFIX, TOKEN_PREFIX } from '../access/principal.ts';

export type Row = Insertable<AuditTables['audit']>;

const ENTRIES_PER_STEP = 2000;
/** With a value of 512 characters, it fits the 2,704 bytes of an index's entry in PostgreSQL. */
const MAX_NAME_LENGTH = 360;

export const NAMED_COLUMNS = ['action', 'actor', 'actorId', 'address', 'machineId'] as const;

const distinct = (values: (string | null | undefined)[]) =>
  [...new Set(values)].filter((each) => each != null);

/** Text is compared in this form, since SQL knows case for ASCII only. */
export const fold = (text: string): string => text.normalize('NFKC').toLowerCase().trim();

const unnamed = (store: Store) =>
  store
    .selectFrom('audit')
    .where('id', '>', store.selectFrom('auditNamed').select('upTo'))
    .orderBy('id')
    .select(['id', 'machine', ...NAMED_COLUMNS]);

/** Notes what the next new entries can be found by. A user name is noted now, since its account may go. */
export async function noteNames(transaction: Store): Promise<void> {
  const rows = await unnamed(transaction).limit(ENTRIES_PER_STEP).execute();
  if (rows.length === 0) return;
  const names = new Map<string, AuditTables['auditNames']>();
  const note = (field: NamedColumn, value: string | null, name = value, text = name) => {
    const key = `${field} ${value} ${name}`;
    if (!value || !name || !text || names.has(key)) return;
    const folded = fold(text).slice(0, MAX_NAME_LENGTH);
    names.set(key, { field, value, name: name.slice(0, MAX_NAME_LENGTH), folded });
  };
  for (const row of rows) {
    for (const field of ['action', 'actor', 'address'] as const) note(field, row[field]);
    note('machineId', row.machineId, row.machine ?? row.machineId, `${row.machine} ${row.machineId}`);
  }

  const actorIds = distinct(rows.map(({ actorId }) => actorId));
  const users = transaction.selectFrom('users').select(['users.id as id', 'username']);
  const tokens = transaction.selectFrom('users').innerJoin('tokens', 'users.id', 'tokens.userId');
  for (const [prefix, holders] of [
    [ACCOUNT_PREFIX, (ids: string[]) => users.where('id', 'in', ids)],
    [TOKEN_PREFIX, (ids: string[]) => tokens.select(['tokens.id', 'username']).where('tokens.id', 'in', ids)],
  ] as const) {
    const ids = actorIds.filter((id) => id.startsWith(prefix)).map((id) => id.slice(prefix.length));
    if (ids.length === 0) continue;
    for (const { id, username } of await holders(ids).execute()) note('actorId', prefix + id, username);
  }

  for (const name of names.values()) {
    await transaction
      .insertInto('auditNames')
      .values(name)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }
  await transaction
    .updateTable('auditNamed')
    .set({ upTo: rows.at(-1)!.id })
    .execute();
}

/** For entries that an older release wrote. Where there are none, it only reads. */
export async function noteAllNames(store: Store): Promise<void> {
  while (await unnamed(store).limit(1).executeTakeFirst()) await store.transaction().execute(noteNames);
}

/** Forgets the names of these deleted entries, unless another entry has them. */
export async function forgetNames(store: Store, rows: readonly Pick<Row, NamedColumn>[]): Promise<void> {
  for (const field of NAMED_COLUMNS) {
    const values = distinct(rows.map((row) => row[field]));
    if (values.length === 0) continue;
    await store
      .deleteFrom('auditNames')
      .where('field', '=', field)
      .where('value', 'in', values)
      .where(({ not, exists, selectFrom }) =>
        not(exists(selectFrom('audit').select('id').whereRef(field, '=', 'auditNames.value'))),
      )
      .execute();
  }
}

export const uuidsIn = (text: string): string[] => text.match(new RegExp(UUID_PATTERN, 'g')) ?? [];

/** The user names behind actors' ids, or the names of machines. */
export async function namesOf(
  store: Store,
  field: 'actorId' | 'machineId',
  ids: (string | null)[],
): Promise<Map<string, string>> {
  const values = distinct(ids);
  if (values.length === 0) return new Map();
  const rows = await store
    .selectFrom('auditNames')
    .select(['value', 'name'])
    .where('field', '=', field)
    .where('value', 'in', values)
    .whereRef('name', '!=', 'value')
    .execute();
  return new Map(rows.map(({ value, name }) => [value, name]));
}
