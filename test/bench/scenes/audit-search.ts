import { sql } from 'kysely';
import { noteAllNames } from '../../../gateway/core/audit/names.ts';
import { openStore } from '../../../gateway/store/store.ts';
import { launchGateway } from '../../support/gateway.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { median } from '../measure/statistics.ts';
import { atMost, type Figure, figure, type Scene } from './scene.ts';

const ALLOWED_MS = 100;
const RUNS = 7;
const SIZES = [
  { entries: 50_000, people: 1000 },
  { entries: 500_000, people: 10_000 },
];
const SEARCHES = {
  'no match': 'person=nobody',
  'only the oldest entry': 'person=first',
  'a full page': 'person=person',
  'two filters that never meet': 'action=sign-in&machine=vm-7',
};

/** One entry a second, by people who each have an address, on 500 machines. */
async function fill(dataDir: string, entries: number, people: number) {
  const store = await openStore(dataDir);
  await sql`
    with recursive counter(n) as (select 1 union all select n + 1 from counter where n < ${entries})
    insert into audit (at, action, "actorId", actor, address, "machineId", machine, details)
    select ${Date.now()} - (${entries} - n) * 1000, iif(n % 4, 'console.opened', 'sign-in'), 'user:' || p,
      iif(n = 1, 'First', 'Person ' || p), '10.0.' || (p / 256) || '.' || (p % 256),
      iif(n % 4, 'id-' || (n % 500), null), iif(n % 4, 'vm-' || (n % 500), null), '{"monitor":1}'
    from (select n, n % cast(${people} as integer) as p from counter)`.execute(store);
  await noteAllNames(store);
  await store.destroy();
}

export const auditSearch: Scene = {
  name: 'audit-search',
  group: 'limits',
  oursOnly: true,
  async run() {
    const figures: Figure[] = [];
    for (const { entries, people } of SIZES) {
      const scratch = scratchFolder();
      await fill(scratch.path(), entries, people);
      const gateway = await launchGateway(['127.0.0.1:1', '--data-dir', scratch.path()]);
      try {
        for (const [name, query] of Object.entries(SEARCHES)) {
          const times: number[] = [];
          for (let run = 0; run < RUNS; run++) {
            const start = performance.now();
            const response = await gateway.fetch(`/api/audit?${query}`);
            if (!Array.isArray(await response.json())) throw new Error(`The search ${query} failed.`);
            times.push(performance.now() - start);
          }
          const label = `Audit search, ${entries.toLocaleString('en')} entries by ${people.toLocaleString('en')} people: ${name}`;
          figures.push(figure(label, median(times), 'ms', atMost(ALLOWED_MS)));
        }
      } finally {
        await gateway.close();
        scratch.close();
      }
    }
    return figures;
  },
};
