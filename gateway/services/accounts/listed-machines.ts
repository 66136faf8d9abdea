import type { Logger } from 'pino';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { coalesce } from '../../base/scheduling.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import type { Store } from '../../store/store.ts';
import type { KnownMachine } from './scopes.ts';

const ROWS_PER_INSERT = 100;

const toRow = ({ id, name, kind, host, groups = [] }: KnownMachine) => ({
  id,
  name,
  kind,
  host: host ?? null,
  groups: JSON.stringify(groups),
});

/** Also for the command line, which reaches no host itself. */
export async function readListedMachines(store: Store): Promise<KnownMachine[]> {
  const rows = await store.selectFrom('listedMachines').selectAll().execute();
  return rows.map(({ kind, host, groups, ...names }) => ({
    ...names,
    kind: kind as KnownMachine['kind'],
    host: host ?? undefined,
    groups: JSON.parse(groups),
  }));
}

/** Keeps the catalogue's names in the store. A host that lists nothing may be away, so its VMs stay. */
export function keepListedMachines(store: Store, catalog: Catalog, lifetime: Lifetime, log: Logger): void {
  let stored = '[]';
  const save = coalesce(async () => {
    const rows = catalog.list().map(({ summary }) => toRow(summary));
    const listed = JSON.stringify(rows);
    if (lifetime.ended || listed === stored) return;
    await store.transaction().execute(async (all) => {
      for (const host of new Set(rows.map((row) => row.host))) {
        if (host !== null) await all.deleteFrom('listedMachines').where('host', '=', host).execute();
      }
      for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) {
        const some = rows.slice(start, start + ROWS_PER_INSERT);
        const ids = some.map(({ id }) => id);
        await all.deleteFrom('listedMachines').where('id', 'in', ids).execute();
        await all.insertInto('listedMachines').values(some).execute();
      }
    });
    stored = listed;
  });
  const follow = () => save().catch((err) => log.warn({ err }, "machines' names could not be stored"));
  lifetime.add(catalog.onChange(follow));
  void follow();
}
