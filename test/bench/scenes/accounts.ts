import { randomUUID } from 'node:crypto';
import { hashPassword, isPassword } from '../../../gateway/services/accounts/password-hash.ts';
import { openStore } from '../../../gateway/store/store.ts';
import { ROLES } from '../../../protocol/accounts/grants.ts';
import { launchGateway } from '../../support/gateway.ts';
import { PASSWORD } from '../../support/people.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { median } from '../measure/statistics.ts';
import { atMost, type Figure, figure, type Scene } from './scene.ts';

const ALLOWED_MS = 100;
const RUNS = 9;
const INVITATIONS = 500;
const MACHINE = '127.0.0.1-1';

/** Each account has a grant, a session and a token. The first ones have an invitation with a visitor. */
async function fill(dataDir: string, accounts: number, passwordHash: string) {
  const store = await openStore(dataDir);
  const [createdAt, expiresAt] = [Date.now(), Date.now() + 3_600_000];
  const permissions = JSON.stringify(ROLES.operator);
  await store.transaction().execute(async (all) => {
    const insert = (table, row) => all.insertInto(table).values(row).execute();
    for (let n = 0; n < accounts; n++) {
      const [id, name] = [randomUUID(), `person ${n}`];
      const grants = `{"/Team ${n % 100}":${permissions}}`;
      const own = { digest: id, userId: id, expiresAt };
      await insert('users', {
        id,
        username: `user${n}`,
        name,
        foldedName: name,
        passwordHash,
        grants,
        groups: '[]',
        totpStep: 0,
      });
      await insert('sessions', own);
      await insert('tokens', { ...own, id, name: 'script', permissions, createdAt });
      if (n >= INVITATIONS) continue;
      const maker = { makerId: `user:${id}`, rootId: `user:${id}`, machineId: MACHINE };
      await insert('passes', {
        ...maker,
        id,
        digest: id,
        kind: 'invitation',
        permissions,
        createdAt,
        expiresAt,
      });
      await insert('visitors', {
        id,
        digest: id,
        passId: id,
        name,
        admittedAt: createdAt,
        askedAt: createdAt,
        controlsAlone: 0,
      });
    }
  });
  await store.destroy();
}

async function medianMs(work: (run: number) => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    await work(run);
    times.push(performance.now() - start);
  }
  return median(times);
}

export const manyAccounts: Scene = {
  name: 'accounts',
  group: 'limits',
  oursOnly: true,
  async run() {
    const passwordHash = await hashPassword(PASSWORD);
    const figures: Figure[] = [
      figure("A password's hash alone", await medianMs(() => isPassword(PASSWORD, passwordHash)), 'ms'),
    ];
    for (const accounts of [1000, 10_000]) {
      const scratch = scratchFolder();
      await fill(scratch.path(), accounts, passwordHash);
      const gateway = await launchGateway(['127.0.0.1:1', '--data-dir', scratch.path()]);
      const signIn = async (run: number) => {
        const response = await gateway.fetch('/api/session', {
          json: { username: `user${run}`, password: PASSWORD },
        });
        if (!response.ok) throw new Error(await response.text());
      };
      const list = (path: string, expected: number) => async () => {
        const { length } = await (await gateway.fetch(path)).json();
        if (length !== expected) throw new Error(`${path} listed ${length}, not ${expected}.`);
      };
      const requests = {
        'a sign-in, with the hash': signIn,
        'the last page of 50': list(`/api/users?limit=50&offset=${accounts - 50}`, 50),
        'a search without a match': list('/api/users?limit=50&search=nobody', 0),
        [`${INVITATIONS} invitations`]: list(`/api/machines/${MACHINE}/invitations`, INVITATIONS),
      };
      try {
        for (const [name, request] of Object.entries(requests)) {
          const allowed = ALLOWED_MS + (request === signIn ? Math.round(figures[0].value) : 0);
          figures.push(
            figure(
              `${accounts.toLocaleString('en')} accounts: ${name}`,
              await medianMs(request),
              'ms',
              atMost(allowed),
            ),
          );
        }
        // No page asks for this, and its time is that of its size: over 500 bytes for each account.
        figures.push(
          figure(
            `${accounts.toLocaleString('en')} accounts: all at once`,
            await medianMs(list('/api/users', accounts)),
            'ms',
          ),
        );
      } finally {
        await gateway.close();
        scratch.close();
      }
    }
    return figures;
  },
};
