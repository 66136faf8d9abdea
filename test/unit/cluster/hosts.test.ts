import { appendFileSync, utimesSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { Kind } from '../../../protocol/recording/format.ts';
import { runGateways } from '../../support/cluster.ts';
import { auditLog } from '../../support/people.ts';
import { hasPostgres } from '../../support/postgres.ts';
import { startReceiver } from '../../support/receiver.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { fileOf } from '../../support/screen-recordings.ts';
import { openViewer } from '../../support/viewer.ts';
import { download, listOf } from '../recording/rig.ts';

const VM = '5d000000-0000-4000-8000-000000000001';
const call = async (gateway, path, json, method) =>
  (await gateway.fetch(`/api/${path}`, { json, ...(method && { method }) })).json();
const listed = async (gateway) => (await call(gateway, 'machines')).find(({ id }) => id === VM);
const watched = (gateway) => gateway.parts.hosts.all.map(({ settings }) => settings.id);

describe.skipIf(!hasPostgres)('two gateways with one host', () => {
  const scratch = scratchFolder();
  let cluster;
  let watcher;
  let other;
  beforeAll(async () => {
    cluster = await runGateways(1, { demo: true, recordings: { folder: scratch.path() } });
    [watcher, other] = [cluster.gateways[0], await cluster.add()];
  });
  afterAll(() => cluster.close().then(scratch.close));

  it('list the same VMs, show a change at once, and send one webhook for it', async () => {
    await expect.poll(() => listed(other)).toBeDefined();
    expect([watched(watcher), watched(other)]).toEqual([['stand-in'], []]);
    for (const path of ['machines', 'hosts'])
      expect(await call(other, path)).toEqual(await call(watcher, path));
    const receiver = await startReceiver();
    onTestFinished(receiver.close);
    await call(other, 'webhooks', { name: 'all', url: receiver.origin, events: 'all' });
    const socket = new WebSocket(`${other.origin}/api/events`, {
      headers: { authorization: `Bearer ${other.token}` },
    });
    const states = [];
    socket.on('message', (text) => states.push(JSON.parse(text).changed.find(({ id }) => id === VM)?.state));
    await expect.poll(() => states).toContain('running');

    await call(watcher, `machines/${VM}/power?wait=true`, { action: 'pause' });
    await expect.poll(() => states).toContain('paused');
    await call(other, `machines/${VM}/power?wait=true`, { action: 'resume' });
    expect(await listed(other)).toMatchObject({ state: 'running', task: { status: 'done' } });
    await expect.poll(() => receiver.events().map(({ kind }) => kind)).toEqual(['paused', 'resumed']);
    socket.terminate();
  });

  it("list and end each other's sessions", async () => {
    const viewers = [await openViewer(other, { machine: VM }), await openViewer(other, { machine: 'demo' })];
    const { sessions, unanswered } = await call(other, 'live-sessions');
    expect(unanswered).toEqual([]);
    expect(sessions).toMatchObject(
      [VM, 'demo'].map((id) => ({ machine: { id }, gateway: expect.any(String) })),
    );
    for (const { id } of sessions) await watcher.fetch(`/api/live-sessions/${id}`, { method: 'DELETE' });
    await expect.poll(() => viewers.map(({ failure }) => failure?.code)).toEqual(['removed', 'removed']);
  });

  it('follow what a third writes to the folder of recordings, and leave it alone until it stops growing', async () => {
    const frame = (at) => ({ kind: Kind.keyFrame, at, body: new Uint8Array(100) });
    const whole = fileOf([frame(0), frame(500)], 1000, { startedAt: Date.now() });
    const [first, second] = [whole.length - 150, whole.length - 5];
    const path = scratch.save('theirs.vrdprec', whole.subarray(0, first));
    const state = async (gateway) => (await listOf(gateway)).recordings;
    expect(await state(other)).toMatchObject([{ state: 'recording', durationMs: 0 }]);
    expect(await call(other, 'recordings/theirs', undefined, 'DELETE')).toMatchObject({
      code: 'still-recording',
    });

    appendFileSync(path, whole.subarray(first, second));
    utimesSync(path, 0, 0);
    expect(await state(other)).toMatchObject([{ state: 'cut-off', durationMs: 500 }]);
    appendFileSync(path, whole.subarray(second));
    expect(await state(other)).toMatchObject([{ state: 'finished', durationMs: 1000 }]);
    expect(await download(watcher, 'theirs')).toEqual(whole);
    await watcher.fetch('/api/recordings/theirs', { method: 'DELETE' });
    expect(await state(other)).toEqual([]);
  });

  it("leave each other's task running, and report it once when its gateway has gone", async () => {
    const { backend } = watcher.parts.hosts.all[0];
    vi.spyOn(backend.snapshots, 'take').mockReturnValue(new Promise(() => {}));
    const { id } = await call(other, `machines/${VM}/snapshots`, { name: 'held' });
    // As after an outage of the database.
    await other.parts.store.updateTable('tasks').set({ seenAt: 0 }).execute();
    const third = await cluster.add();
    expect(await call(third, `tasks/${id}`)).toMatchObject({ status: 'running' });
    expect(await call(third, `machines/${VM}/power`, { action: 'pause' })).toMatchObject({ code: 'busy' });

    await watcher.close();
    const interrupted = { id, error: { code: 'task-interrupted' } };
    for (const gateway of [other, third])
      await expect.poll(() => listed(gateway)).toMatchObject({ task: interrupted });
    expect([other, third].flatMap(watched)).toEqual(['stand-in']);
    expect(await auditLog(third, { action: 'task.failed' })).toHaveLength(1);
  });
});

it.skipIf(!hasPostgres)('gives idle hosts to a gateway that has fewer', async () => {
  const away = { url: 'http://127.0.0.1:1' };
  const cluster = await runGateways(1, { virtualbox: { hosts: { one: away, two: away } } });
  onTestFinished(cluster.close);
  const both = [cluster.gateways[0], await cluster.add()];
  await expect.poll(() => both.map((gateway) => watched(gateway).length)).toEqual([1, 1]);
});
