import { type Selectable, sql } from 'kysely';
import type { AuditEntry, AuditFilter } from '../../../protocol/api/audit.ts';
import type { Store } from '../../store/store.ts';
import type { AuditTables, NamedColumn } from '../../store/tables/audit.ts';
import { fold, namesOf, noteAllNames, uuidsIn } from './names.ts';

/** How many ids one query spans. SQLite runs on the consoles' thread, so a search goes in steps. */
const IDS_PER_STEP = 10_000;
const MAX_ROWS_PER_STEP = 500;
/** More names than this that match are not listed in the query, but looked up by it. */
const MAX_LISTED_NAMES = 100;
const MAX_WORDS = 8;

type Names = ReturnType<typeof namesIn>;
/** An entry matches if any of these columns holds one of its values. */
type Condition = { readonly field: NamedColumn; readonly values: Names | string[] }[];

interface Options {
  readonly limit?: number;
  /** For machines that the log knows only by their ids. */
  readonly machineNames?: ReadonlyMap<string, string>;
}

/**
 * The entries that match, newest first, a batch at a time; a batch may be empty. Text is looked for among the
 * few distinct names, and entries are then found by index, so what does not occur costs no walk through the log.
 */
export async function* searchAudit(
  store: Store,
  filter: AuditFilter,
  { limit = Infinity, machineNames }: Options = {},
): AsyncGenerator<AuditEntry[]> {
  await noteAllNames(store);
  const conditions = await conditionsOf(store, filter);
  if (conditions.some((condition) => condition.length === 0)) return;
  const [oldest, newest] = await idRange(store, filter);
  const [rarest, ...others] = await byRarity(store, conditions, newest + 1);
  // In a function, a column's index does not tempt the planner away from the rarest condition's.
  const candidates = others.reduce(
    (query, condition) =>
      query.where(({ eb, or, fn, val }) =>
        or(condition.map(({ field, values }) => eb(fn.coalesce(field, val('')), 'in', values))),
      ),
    filter.note ? inPeriod(store, filter).where(noteHolds(filter.note)) : inPeriod(store, filter),
  );

  let left = limit;
  for (let end = Math.min(newest + 1, filter.before ?? Infinity); end > oldest && left > 0; ) {
    const start = end - IDS_PER_STEP;
    const wanted = Math.min(left, MAX_ROWS_PER_STEP);
    const inStep = rarest
      ? candidates.where('id', 'in', idsMeeting(store, rarest, end))
      : candidates.where('id', '>=', start).where('id', '<', end);
    const rows = await inStep.selectAll().orderBy('id', 'desc').limit(wanted).execute();
    end = rows.length === wanted ? rows.at(-1)!.id : start;
    left -= rows.length;
    yield await toEntries(store, rows, machineNames);
    await new Promise(setImmediate);
  }
}

/** A note is the last of its entry's details. */
function noteHolds(text: string) {
  const asStored = JSON.stringify(text.trim()).slice(1, -1);
  const pattern = `%"note":"%${asStored.replace(/[!%_]/g, '!$&')}%"}`;
  // As SQL lowers the column.
  const lowered = pattern.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return sql<boolean>`lower(details) like ${lowered} escape '!'`;
}

/** Of the step that ends at `end`. */
function idsMeeting(store: Store, condition: Condition, end: number) {
  const ids = store
    .selectFrom('audit')
    .select('id')
    .where('id', '>=', end - IDS_PER_STEP)
    .where('id', '<', end);
  return condition.map(({ field, values }) => ids.where(field, 'in', values)).reduce((a, b) => a.unionAll(b));
}

/** Judged by one step. */
async function byRarity(store: Store, conditions: Condition[], end: number): Promise<Condition[]> {
  if (conditions.length < 2) return conditions;
  const counted = conditions.map(async (condition) => {
    const { count } = await store
      .selectFrom(idsMeeting(store, condition, end).as('met'))
      .select(({ fn }) => fn.countAll<number>().as('count'))
      .executeTakeFirstOrThrow();
    return { condition, count };
  });
  return (await Promise.all(counted)).sort((a, b) => a.count - b.count).map(({ condition }) => condition);
}

function inPeriod(store: Store, { since, until }: AuditFilter) {
  let query = store.selectFrom('audit');
  if (since) query = query.where('at', '>=', Date.parse(since));
  if (until) query = query.where('at', '<', Date.parse(until));
  return query;
}

/** Of the period's entries if they are few, and otherwise of all. Times are out of order after a wrong clock. */
async function idRange(store: Store, filter: AuditFilter): Promise<[number, number]> {
  if (filter.since || filter.until) {
    const { count, min, max } = await store
      .selectFrom(inPeriod(store, filter).select('id').limit(IDS_PER_STEP).as('some'))
      .select(({ fn }) => [fn.countAll().as('count'), fn.min('id').as('min'), fn.max('id').as('max')])
      .executeTakeFirstOrThrow();
    if (Number(count) < IDS_PER_STEP) return [min ?? Infinity, max ?? 0];
  }
  const idAt = async (end: 'asc' | 'desc') =>
    (await store.selectFrom('audit').select('id').orderBy('id', end).limit(1).executeTakeFirst())?.id;
  return [(await idAt('asc')) ?? Infinity, (await idAt('desc')) ?? 0];
}

const namesIn = (store: Store, field: NamedColumn) =>
  store.selectFrom('auditNames').select('value').where('field', '=', field);

async function conditionsOf(store: Store, filter: AuditFilter): Promise<Condition[]> {
  const condition = async (fields: NamedColumn[], narrow: (names: Names) => Names) => {
    const found: Condition = [];
    for (const field of fields) {
      const names = narrow(namesIn(store, field));
      const rows = await names.limit(MAX_LISTED_NAMES + 1).execute();
      const values = rows.length > MAX_LISTED_NAMES ? names : rows.map(({ value }) => value);
      if (rows.length > 0) found.push({ field, values });
    }
    return found;
  };
  // Not `like`, in which % and _ would have a meaning.
  const holding = (words: string[]) => (names: Names) =>
    names.where(({ eb, and, fn, val, ref }) =>
      and(words.map((word) => eb(fn('replace', ['folded', val(word), val('')]), '!=', ref('folded')))),
    );
  /** All the words in one name or, failing that, each in any. */
  const mentioning = async (fields: NamedColumn[], text = '') => {
    const words = fold(text).split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
    if (words.length === 0) return [];
    const together = await condition(fields, holding(words));
    if (together.length > 0 || words.length === 1) return [together];
    return Promise.all(words.map((word) => condition(fields, holding([word]))));
  };

  const [action, account] = [fold(filter.action ?? ''), fold(filter.account ?? '')];
  const ofAction = (name: string) => (names: Names) => {
    const pattern = name.startsWith('*.') ? `%${name.slice(1)}` : `${name}.%`;
    return names.where((row) => row('value', '=', name).or('value', 'like', pattern));
  };
  return [
    ...(action ? [await condition(['action'], ofAction(action))] : []),
    ...(filter.note ? [await condition(['action'], ofAction('invitation'))] : []),
    ...(account ? [await condition(['actorId'], (names) => names.where('folded', '=', account))] : []),
    ...(await mentioning(['actor', 'actorId', 'address'], filter.person)),
    ...(await mentioning(['machineId'], filter.machine)),
  ];
}

async function toEntries(
  store: Store,
  rows: Selectable<AuditTables['audit']>[],
  machineNames: Options['machineNames'],
): Promise<AuditEntry[]> {
  const usernames = await namesOf(
    store,
    'actorId',
    rows.map(({ actorId }) => actorId),
  );
  const logged = await namesOf(
    store,
    'machineId',
    rows.flatMap((row) => [row.machineId, ...uuidsIn(row.details)]),
  );
  const nameOf = (id: string) => machineNames?.get(id) ?? logged.get(id);
  return rows.map(({ machine, ...row }) => ({
    ...row,
    at: new Date(row.at).toISOString(),
    account: usernames.get(row.actorId ?? '') ?? null,
    // The command line knows no machine's name.
    machine: machine && machine === row.machineId ? (nameOf(machine) ?? machine) : machine,
    details: JSON.parse(row.details),
    names: Object.fromEntries(uuidsIn(row.details).flatMap((id) => (nameOf(id) ? [[id, nameOf(id)!]] : []))),
  }));
}
