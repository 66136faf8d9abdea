import { createHash } from 'node:crypto';
import { type Kysely, sql } from 'kysely';
import { refuse } from '../config/config-error.ts';
import { COORDINATION_TABLES } from './tables/gateways.ts';

/** PostgreSQL takes 65,535 values in a statement, and SQLite half that. */
const ROWS_PER_STEP = 500;

// biome-ignore lint/suspicious/noExplicitAny: a store of any version
type AnyStore = Kysely<any>;
type Row = Record<string, unknown>;

export interface Table {
  readonly name: string;
  readonly columns: readonly { name: string; type: string }[];
  /** Empty for a table of one row. */
  readonly key: readonly string[];
}

/** An SQLite store's tables, each after those that it refers to. */
export async function tablesOf(file: AnyStore): Promise<Table[]> {
  const tables = new Map<string, Table>();
  const add = async (name: string) => {
    if (tables.has(name) || COORDINATION_TABLES.includes(name)) return;
    const parents = await sql<{ table: string }>`select * from pragma_foreign_key_list(${name})`.execute(
      file,
    );
    for (const { table } of parents.rows) if (table !== name) await add(table);
    const { rows: columns } = await sql<{ name: string; type: string; pk: number }>`
      select name, type, pk from pragma_table_info(${name}) order by pk`.execute(file);
    tables.set(name, { name, columns, key: columns.filter(({ pk }) => pk > 0).map((each) => each.name) });
  };
  for (const { name } of await file.introspection.getTables()) await add(name);
  return [...tables.values()];
}

/**
 * Puts the rows of one store in place of another's, reads them back, and refuses if any differs. Both have the
 * same version, and `to` is a transaction. Resolves with the number of rows in each table.
 */
export async function copyTables(
  from: AnyStore,
  to: AnyStore,
  tables: readonly Table[],
): Promise<Map<string, number>> {
  for (const { name } of tables.toReversed()) await to.deleteFrom(name).execute();
  const counts = new Map<string, number>();
  for (const table of tables) {
    const [sent, arrived] = [new Tally(), new Tally()];
    for await (const rows of pagesOf(from, table)) {
      await to.insertInto(table.name).values(rows).execute();
      sent.add(rows);
    }
    for await (const rows of pagesOf(to, table)) arrived.add(rows);
    const { count } = await from
      .selectFrom(table.name)
      .select(({ fn }) => fn.countAll().as('count'))
      .executeTakeFirstOrThrow();
    if (arrived.count !== count || arrived.sum !== sent.sum) {
      refuse(`The copy of the table ${table.name} differs from the original, so nothing was changed.`);
    }
    counts.set(table.name, arrived.count);
  }
  return counts;
}

async function* pagesOf(store: AnyStore, { name, columns, key }: Table): AsyncGenerator<Row[]> {
  const all = store.selectFrom(name).selectAll();
  const first =
    key.length > 0 ? key.reduce((query, column) => query.orderBy(column), all).limit(ROWS_PER_STEP) : all;
  for (let rows: Row[] = await first.execute(); rows.length > 0; ) {
    yield rows.map((row) =>
      Object.fromEntries(columns.map(({ name, type }) => [name, fit(row[name], type)])),
    );
    if (key.length === 0) return;
    const last = key.map((column) => rows.at(-1)![column]);
    rows = await first.where(sql<boolean>`(${sql.join(key.map(sql.ref))}) > (${sql.join(last)})`).execute();
  }
}

/** SQLite keeps a fraction in a column of integers, where PostgreSQL would round it. */
function fit(value: unknown, type: string): unknown {
  return typeof value === 'number' && /int/i.test(type) ? Math.round(value) : value;
}

/** The same for the same rows, in any order. */
class Tally {
  count = 0;
  sum = 0n;

  add(rows: readonly Row[]): void {
    this.count += rows.length;
    for (const row of rows)
      this.sum += BigInt(`0x${createHash('sha256').update(JSON.stringify(row)).digest('hex')}`);
  }
}
