import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MAX_REPEATS_PER_MINUTE } from '../../../gateway/core/audit/audit.ts';
import { pruneAudit } from '../../../gateway/core/audit/retention.ts';
import { SqliteConnection } from '../../../gateway/store/sqlite.ts';
import { csvCell } from '../../../protocol/bytes/csv.ts';
import {
  copiedMessage,
  fetchMessage,
  fetchResultMessage,
  offerMessage,
  offerResultMessage,
} from '../../../protocol/clipboard/messages.ts';
import { releaseKeysMessage } from '../../../protocol/input/messages.ts';
import { runGateway } from '../../support/in-process.ts';
import { auditLog, person } from '../../support/people.ts';
import { silentLog } from '../../support/screen.ts';
import { fillDisk } from '../../support/store-faults.ts';
import { openViewer } from '../../support/viewer.ts';
import { start, status, withToken } from './rig.ts';

const DAY_MS = 86_400_000;
const utf16 = (text) => Buffer.from(`${text}\0`, 'utf16le');
const story = async (gateway, filter) =>
  (await auditLog(gateway, filter))
    .reverse()
    .map(({ action, machine, details }) => [action, machine, details]);

async function fill({ parts }, count, row) {
  for (let start = 0; start < count; start += 500) {
    const rows = Array.from({ length: 500 }, (_, n) => ({
      action: 'sign-out',
      details: '{}',
      ...row(start + n),
    }));
    await parts.store.insertInto('audit').values(rows).execute();
  }
}

describe('the audit log', () => {
  it("tells one person's visit, with what was refused", async () => {
    const { gateway } = await start();
    const alice = await person(gateway, 'alice', { web: ['viewer'] });
    await alice.fetch('/api/machines/db');
    const viewer = await openViewer(alice, { machine: 'web' });
    for (let n = 0; n < 3; n++) viewer.send(releaseKeysMessage, {});
    viewer.socket.close();
    await expect.poll(() => auditLog(gateway, { action: 'console.closed' })).toHaveLength(1);
    await alice.fetch('/api/session', { method: 'DELETE' });
    await alice.change({ grants: { db: ['operator'] }, disabled: true });

    expect(await story(gateway, { person: 'ALICE' })).toEqual([
      ['sign-in', null, { method: 'password' }],
      ['request.refused', 'db', { request: 'GET /api/machines/:id', needs: 'view' }],
      ['console.opened', 'web', { monitor: 1 }],
      ['message.refused', 'web', { message: 'release keys', needs: 'control' }],
      ['console.closed', 'web', { monitor: 1, seconds: expect.any(Number) }],
      ['sign-out', null, {}],
    ]);
    expect((await story(gateway, { person: 'owner' })).map(([, , { change }]) => change)).toEqual([
      'added, with viewer on web',
      'disabled',
      'now nothing on web',
      'now operator on db',
    ]);
    expect(await auditLog(gateway, { action: '*.refused' })).toHaveLength(2);
    expect(await auditLog(gateway, { action: 'console' })).toHaveLength(2);
    expect(await auditLog(gateway, { machine: 'db' })).toHaveLength(1);
  });

  it("has a clipboard's sizes, and never its contents", async () => {
    const { gateway, server } = await start();
    const viewer = await openViewer(gateway, { machine: 'web' });
    viewer.send(offerMessage, { id: 1, text: deflateSync(utf16('top secret')) });
    await expect.poll(() => viewer.received(offerResultMessage)).toHaveLength(1);
    await server.paste('text');
    server.copy({ text: utf16('a guest secret') });
    await expect.poll(() => viewer.received(copiedMessage).at(-1).by).toBe('guest');
    viewer.send(fetchMessage, { id: 2, format: 'text' });
    await expect.poll(() => viewer.received(fetchResultMessage)).toHaveLength(1);

    expect(await story(gateway, { action: 'clipboard' })).toEqual([
      ['clipboard.to-guest', 'web', { format: 'text', bytes: 22 }],
      ['clipboard.from-guest', 'web', { format: 'text', bytes: 30 }],
    ]);
    expect(JSON.stringify(await auditLog(gateway))).not.toContain('secret');
  });

  it('has stored a power action and a change by the time they are answered', async () => {
    const gateway = await runGateway({ demo: true });
    onTestFinished(gateway.close);
    const machines = await (await gateway.fetch('/api/machines')).json();
    const { id, name } = machines.find(({ kind, state }) => kind === 'virtualbox' && state === 'running');
    const post = (path, json) => status(gateway, `/api/machines/${id}/${path}`, { json });
    const stored = () =>
      gateway.parts.store
        .selectFrom('audit')
        .select(['action', 'machine', 'details'])
        .where('action', 'like', 'machine.%')
        .execute();

    expect(await post('snapshots?wait=true', { name: 'before' })).toBe(200);
    expect(await post('power', { action: 'pause' })).toBe(202);
    expect(await stored()).toEqual([
      { action: 'machine.changed', machine: name, details: '{"change":"Take a snapshot"}' },
      { action: 'machine.power', machine: name, details: '{"action":"pause"}' },
    ]);
  });

  it('counts a flood of refusals, and never leaves out a change', async () => {
    const { gateway } = await start();
    const { audit } = gateway.parts;
    const refuse = (address) => audit.record('sign-in.refused', { principal: { address } }, {});
    for (let n = 0; n < 300; n++) {
      refuse('192.0.2.1');
      audit.record('account.changed', { principal: { id: 'owner' } }, { account: `user${n}` });
    }
    refuse('192.0.2.2');
    await audit.close();
    const all = (action) => auditLog(gateway, { action, limit: 1000 });
    expect(await all('account.changed')).toHaveLength(300);
    expect(await all('*.refused')).toHaveLength(MAX_REPEATS_PER_MINUTE + 1);
    expect(await all('audit.skipped')).toMatchObject([
      { address: '192.0.2.1', details: { action: 'sign-in.refused', entries: 300 - MAX_REPEATS_PER_MINUTE } },
    ]);
  });

  it('outlives a full disk, and stores what it missed once there is room', async () => {
    const { gateway } = await start();
    const { audit } = gateway.parts;
    const disk = fillDisk();
    audit.record('usb.attached', {}, { device: 'missed' });
    await audit.written();
    expect(gateway.log()).toMatch(/disk is full.*missed.*audit entries could not be stored/);
    expect((await openViewer(gateway, { machine: 'web' })).opened).toBeDefined();
    disk.mockRestore();
    await expect
      .poll(() => auditLog(gateway, { action: 'usb' }))
      .toMatchObject([{ details: { device: 'missed' } }]);
  });

  it("keeps a removed person's name, tells `al` from `alice`, and finds words in any order", async () => {
    const { gateway } = await start();
    const al = await person(gateway, 'al');
    const alice = await person(gateway, 'alice');
    await alice.change({ name: 'Alice 100% Smith' });
    await alice.fetch('/api/users');
    await (await withToken(gateway, al)).fetch('/api/users');
    await gateway.fetch(`/api/users/${al.id}`, { method: 'DELETE' });

    const refused = async (filter) =>
      (await auditLog(gateway, { action: 'request.refused', ...filter })).map(({ account }) => account);
    expect(await refused({ person: 'al' })).toEqual(['al', 'alice']);
    expect(await refused({ account: 'AL' })).toEqual(['al']);
    for (const person of ['alice ', ' smith  alice', 'alice 127.0.0.1', '%']) {
      expect(await refused({ person }), person).toEqual(['alice']);
    }
    expect(await refused({ person: 'alice jones' })).toEqual([]);
  });

  it('shows a machine by its name, also where the entry has only its UUID', async () => {
    const { gateway } = await start();
    const { audit } = gateway.parts;
    const id = '0a1b2c3d-0000-4000-8000-00000000000f';
    audit.record(
      'machine.changed',
      { machine: { summary: { id, name: id } } },
      { change: `viewer on ${id}` },
    );
    audit.record('serial.opened', { machine: { summary: { id, name: 'Mail server' } } }, { port: 1 });
    const csv = await (await gateway.fetch('/api/audit.csv?action=machine&machine=mail+server')).text();
    expect(csv).toContain(`"Mail server","${id}","change: viewer on Mail server"`);
  });

  it('finds what a walk through every entry finds', async () => {
    const { gateway } = await start();
    const row = (n) => ({ at: Date.now(), actor: `p${n % 7}-${n % 211}`, machineId: `m${n % 11_000}` });
    await fill(gateway, 23_000, row);
    const all = Array.from({ length: 23_000 }, (_, n) => ({ id: n + 1, ...row(n) })).reverse();
    for (const [person, machine] of [
      ['p3', ''],
      ['p3-17', ''],
      ['', 'm10999'],
      ['-1', 'm99'],
      ['', 'x'],
    ]) {
      const wanted = all.filter(
        ({ actor, machineId }) => actor.includes(person) && machineId.includes(machine),
      );
      const found = await auditLog(gateway, { person, machine, limit: 1000, before: 22_990 });
      expect(found.map(({ id }) => id)).toEqual(
        wanted
          .map(({ id }) => id)
          .filter((id) => id < 22_990)
          .slice(0, 1000),
      );
    }
  });

  it.each(['/api/audit', '/api/audit.csv'])('stops the search of %s when its caller leaves', async (path) => {
    const { gateway } = await start();
    // Ids so far apart that the search would never end.
    await fill(gateway, 500, (n) => ({ id: n === 0 ? 1 : 1e15 + n, at: Date.now(), actor: `p${n}` }));
    const statements = vi.spyOn(SqliteConnection.prototype, 'run');
    onTestFinished(() => statements.mockRestore());
    const steps = () => statements.mock.calls.filter(([sql]) => /^select \* from "audit"/.test(sql)).length;

    const caller = new AbortController();
    const asked = gateway.fetch(`${path}?person=p0`, { signal: caller.signal }).catch(() => {});
    await expect.poll(steps).toBeGreaterThan(10);
    caller.abort();
    await asked;
    // A search that goes on takes a step in each turn of the event loop.
    const stepsInTenTurns = async () => {
      const before = steps();
      for (let turn = 0; turn < 10; turn++) await new Promise(setImmediate);
      return steps() - before;
    };
    await expect.poll(stepsInTenTurns).toBe(0);
  });

  it('is searched by time, paged, exported whole, and pruned', async () => {
    const { gateway } = await start();
    const now = Date.now();
    await fill(gateway, 4500, (n) => ({
      at: now - (4500 - n) * DAY_MS + 60_000,
      actor: n === 3 ? 'Émile' : '=1+1',
    }));
    const ids = async (filter) => (await auditLog(gateway, filter)).map(({ id }) => id);
    const daysAgo = (days) => new Date(now - days * DAY_MS).toISOString();
    expect(await ids({ person: 'émile' })).toEqual([4]);
    expect(await ids({ before: 2502, limit: 3 })).toEqual([2501, 2500, 2499]);
    expect(await ids({ since: daysAgo(3), until: daysAgo(1) })).toEqual([4499, 4498]);
    expect(await status(gateway, '/api/audit?since=yesterday')).toBe(400);

    const lines = (await (await gateway.fetch('/api/audit.csv?action=sign-out')).text()).trim().split('\r\n');
    expect(lines).toHaveLength(4501);
    expect(lines[1]).toMatch(/^"[^"]+Z","sign-out","'=1\+1",/);

    const parts = { ...gateway.parts, log: silentLog };
    await pruneAudit(parts, { before: now - 10 * DAY_MS, doubtful: [now - 20 * DAY_MS, now - 18 * DAY_MS] });
    const left = await ids({ action: 'sign-out' });
    expect([left.slice(0, 10).at(-1), left.slice(-2)]).toEqual([4491, [4482, 4481]]);
    const [{ details }] = await auditLog(gateway, { action: 'audit.pruned' });
    expect(details).toMatchObject({ entries: 4500 - left.length, reason: 'age' });
    expect(
      await gateway.parts.store.selectFrom('auditNames').selectAll().where('value', '=', 'Émile').execute(),
    ).toEqual([]);
  });

  it('gives up routine entries, and no change, when it is full', async () => {
    const { gateway } = await start();
    await fill(gateway, 500, (n) => ({
      at: Date.now(),
      action: n === 0 ? 'account.changed' : 'sign-in.refused',
    }));
    await pruneAudit({ ...gateway.parts, log: silentLog }, { before: 0 }, 2);
    expect((await auditLog(gateway)).map(({ id }) => id)).toEqual([501, 500, 499, 1]);
  });

  it('exports no cell that a spreadsheet would run, whichever separator it splits at', () => {
    const risky = fc.string({ unit: fc.constantFrom(...'=+-@＝ \t\r\n",;a1') });
    fc.assert(
      fc.property(risky, (text) => {
        const cell = csvCell(text);
        expect(cell).toMatch(/^"(?:[^"]|"")*"$/);
        expect(cell.slice(1, -1).replaceAll('""', '"').replaceAll("'", '')).toBe(text);
        for (const piece of cell.split(/[,;\t\r\n]/)) expect(piece).not.toMatch(/^[\s"]*[=+\-@＝]/);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
