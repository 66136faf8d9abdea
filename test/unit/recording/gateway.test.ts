import { readdirSync, readFileSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RETRY_MS, STARTS } from '../../../gateway/services/recording/console-recording.ts';
import { forgetMachineId } from '../../../gateway/store/machine-ids.ts';
import { keyDownMessage, pointerMessage } from '../../../protocol/input/messages.ts';
import { entriesIn, Kind, PREAMBLE } from '../../../protocol/recording/format.ts';
import { KeyFrameRule } from '../../../protocol/recording/key-frames.ts';
import { recordingMessage, recordMessage } from '../../../protocol/recording/messages.ts';
import { readOutline } from '../../../protocol/recording/outline.ts';
import { auditLog, person } from '../../support/people.ts';
import { watchPicture } from '../../support/picture-viewer.ts';
import { desktopPicture, photoPicture, textPicture, wrongPixels } from '../../support/pictures.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { playToEnd, sourceOf } from '../../support/screen-recordings.ts';
import { collect, startServer } from '../../support/server.ts';
import { accept, attend, invite } from '../sharing/rig.ts';
import { download, idsOf, join, listOf, recorded, SIZE, start } from './rig.ts';

const ALWAYS = { defaults: { record: 'always' } };
const entriesOf = async (gateway, action) => (await auditLog(gateway, { action })).reverse();

test('on demand: all viewers are told, and the file has the screen and the pointer but no key', async () => {
  const { server, gateway, picture } = await start();
  const alice = await person(gateway, 'alice', { web: ['operator'] });
  const agent = await join(alice);
  const onlooker = await join(await person(gateway, 'bob', { web: ['viewer'] }));
  expect([agent.state(), onlooker.state()]).toMatchObject([
    { active: false, switchable: true },
    { active: false, switchable: false },
  ]);

  agent.record(true);
  await onlooker.sees({ active: true, startedBy: 'alice' });
  expect((await join(gateway)).state()).toMatchObject({ active: true, switchable: true });
  const id = await recorded(alice, picture);
  const keys = collect(server, 'key');
  agent.send(keyDownMessage, { key: 'KeyQ' });
  agent.send(pointerMessage, { position: { x: 30, y: 40 }, buttons: 1 });
  await expect.poll(() => keys.length).toBe(1);
  await expect
    .poll(async () => (await playToEnd(await download(alice, id))).pointer)
    .toEqual({ x: 30, y: 40 });

  const larger = desktopPicture({ width: 400, height: 300 }, 1);
  server.setMode(larger);
  await recorded(alice, larger);
  agent.record(false);
  await onlooker.sees({ active: false });
  await expect
    .poll(async () => (await listOf(alice)).recordings)
    .toMatchObject([{ id, state: 'finished', startedBy: 'alice', machine: { id: 'web' }, monitor: 1 }]);

  const path = `${gateway.dataDir}/recordings/${id}.vrdprec`;
  expect(statSync(path).mode & 0o077).toBe(0);
  const entries = [...entriesIn(readFileSync(path).subarray(PREAMBLE.length))];
  const others = entries.filter(({ kind }) => ![Kind.keyFrame, Kind.frame, Kind.tick].includes(kind));
  expect(new Set(others.slice(1, -1).map(({ body }) => body.join()))).toEqual(new Set(['30,0,40,0']));
  for (const action of ['recording.started', 'recording.stopped', 'recording.downloaded']) {
    expect(await entriesOf(gateway, action)).toMatchObject([{ actor: 'alice', details: { recording: id } }]);
  }
});

test('one started by hand goes on after a cut, a restart of the VM and of the gateway, until it is stopped', async () => {
  const scratch = scratchFolder();
  onTestFinished(scratch.close);
  const { server, gateway, picture } = await start({ dataDir: scratch.path() });
  const alice = await person(gateway, 'alice', { web: ['operator'] });
  const going = { active: true, startedBy: 'alice' };
  const first = await join(alice);
  first.record(true);
  await recorded(gateway, picture);

  first.close();
  await expect
    .poll(() => entriesOf(gateway, 'recording.stopped'))
    .toMatchObject([{ details: { reason: 'console-closed' } }]);
  const second = await join(alice);
  expect(second.received(recordingMessage)).toMatchObject([{ ...going, switchable: true }]);
  const later = textPicture(SIZE, 1);
  server.paint(later);
  await recorded(gateway, later);

  await server.close();
  await expect.poll(() => second.failure).toBeDefined();
  const restarted = await startServer({ monitors: [SIZE], port: server.port });
  onTestFinished(() => restarted.close());
  restarted.paint(picture);
  expect((await join(gateway)).state()).toMatchObject(going);
  await recorded(gateway, picture);
  expect((await listOf(alice)).recordings.map(({ startedBy }) => startedBy)).toEqual(Array(3).fill('alice'));

  await gateway.close();
  const next = await start({ dataDir: scratch.path() });
  const owner = await join(next.gateway);
  expect(owner.state()).toMatchObject(going);
  owner.record(false);
  await owner.sees({ active: false });
  await next.gateway.close();
  expect((await join((await start({ dataDir: scratch.path() })).gateway)).state().active).toBe(false);
});

test("only its maker or an administrator stops a recording, and nobody stops a policy's", async () => {
  const { gateway } = await start();
  const [alice, carol] = [
    await join(await person(gateway, 'alice', { web: ['operator'] })),
    await join(await person(gateway, 'carol', { web: ['operator'] })),
  ];
  alice.record(true);
  await carol.sees({ active: true, switchable: false });
  carol.record(false);
  await expect.poll(() => entriesOf(gateway, 'message.refused')).toMatchObject([{ actor: 'carol' }]);
  expect(alice.state().active).toBe(true);
  (await join(gateway)).record(false);
  await alice.sees({ active: false });

  for (const [record, active] of [
    ['always', true],
    ['never', false],
  ]) {
    const { gateway } = await start({ defaults: { record } });
    const owner = await join(gateway);
    owner.record(!active);
    await expect.poll(() => entriesOf(gateway, 'message.refused')).toHaveLength(1);
    expect(owner.received(recordingMessage)).toEqual([{ active, switchable: false }]);
  }
});

test('a visitor sees the indicator, and can neither record nor watch', async () => {
  const { gateway, picture } = await start();
  const owner = await join(gateway);
  const caller = await accept(gateway, await invite(gateway, { access: 'control' }));
  const visitor = await join(caller);
  expect(visitor.opened.permissions).toContain('control');
  visitor.record(true);
  await expect.poll(() => entriesOf(gateway, 'message.refused')).toHaveLength(1);
  owner.record(true);
  await visitor.sees({ active: true, startedBy: 'Owner', switchable: false });
  const id = await recorded(gateway, picture);
  for (const path of ['', `/${id}`, `/${id}/file`])
    expect((await caller.fetch(`/api/recordings${path}`)).status).toBe(403);
  expect((await gateway.fetch(`/api/recordings/${id}`, { method: 'DELETE' })).status).toBe(409);
});

test('switching without end is limited, and leaves no empty file', async () => {
  const { gateway } = await start();
  const viewer = await attend(gateway);
  for (let n = 0; n < 1000; n++) viewer.send(recordMessage, { on: n % 2 === 0 });
  await viewer.settled();
  const starts = viewer.received(recordingMessage).filter(({ active }) => active).length;
  expect(starts).toBeGreaterThanOrEqual(STARTS.burst);
  expect(starts).toBeLessThan(STARTS.burst * 4);
  await expect.poll(() => entriesOf(gateway, 'recording.stopped')).toHaveLength(starts);
  await expect.poll(() => readdirSync(`${gateway.dataDir}/recordings`)).toEqual([]);
});

test('by policy: it needs no visible tab, keeps its key frames from viewers, and is finished at shutdown', async () => {
  const scratch = scratchFolder();
  onTestFinished(scratch.close);
  const { server, gateway, picture } = await start({ ...ALWAYS, recordings: { folder: scratch.path() } });
  const viewer = await join(gateway);
  await recorded(gateway, picture);

  const sink = watchPicture(viewer);
  vi.spyOn(KeyFrameRule.prototype, 'due', 'get').mockReturnValueOnce(false).mockReturnValueOnce(true);
  let text;
  for (let seed = 0; seed < 3; seed++) {
    text = textPicture(SIZE, seed);
    server.paint(text);
    await recorded(gateway, text);
    await expect.poll(() => wrongPixels(sink.picture, text)).toBe(0);
  }
  expect(sink.frames.slice(1).filter(({ fresh, continues }) => fresh || !continues)).toEqual([]);

  await gateway.close();
  const bytes = readFileSync(scratch.path(readdirSync(scratch.path())[0]));
  expect(await readOutline(sourceOf(bytes))).toMatchObject({ ended: true, keyFrames: { length: 2 } });
  expect(wrongPixels((await playToEnd(bytes)).picture, text)).toBe(0);
});

test('a busy screen goes on in new files, and pushes the oldest out', async () => {
  const { server, gateway } = await start({ ...ALWAYS, recordings: { maxSize: '1 MB' } });
  const viewer = await join(gateway);
  let seed = 0;
  const deleted = () => {
    server.paint(photoPicture(SIZE, seed++));
    return entriesOf(gateway, 'recording.deleted');
  };
  await expect.poll(deleted, { interval: 100 }).not.toEqual([]);
  const picture = desktopPicture(SIZE, 5);
  server.paint(picture);
  await recorded(gateway, picture);

  const [first] = await entriesOf(gateway, 'recording.stopped');
  expect(first.details.reason).toBe('continued');
  expect(await idsOf(gateway)).not.toContain(first.details.recording);
  expect(viewer.received(recordingMessage)).toMatchObject([{ active: true }]);
});

test('a disk that fills is reported, the console goes on, and the policy resumes when there is room', async () => {
  const { server, gateway, picture } = await start(ALWAYS);
  const viewer = await join(gateway);
  const sink = watchPicture(viewer);
  const id = await recorded(gateway, picture);

  const handle = await open(new URL(import.meta.url));
  await handle.close();
  const timers = vi.spyOn(globalThis, 'setTimeout');
  const disk = vi
    .spyOn(Object.getPrototypeOf(handle), 'appendFile')
    .mockImplementation(async function (bytes) {
      await this.write(bytes.subarray(0, 7));
      throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
    });
  onTestFinished(() => vi.restoreAllMocks());
  let retries = 0;
  const retry = async () => {
    const scheduled = () =>
      timers.mock.calls.filter(([run, ms]) => ms === RETRY_MS && /start/.test(run))[retries];
    await expect.poll(scheduled).toBeDefined();
    scheduled()[0]();
    retries++;
  };

  const next = desktopPicture(SIZE, 1);
  server.paint(next);
  await viewer.sees({ active: false, problem: "The gateway's disk is full." });
  await expect.poll(() => wrongPixels(sink.picture, next)).toBe(0);
  await retry();
  await expect.poll(() => disk.mock.calls.length).toBe(2);
  await expect
    .poll(() => listOf(gateway))
    .toMatchObject({
      recordings: [{ id, state: 'cut-off' }],
      storage: { problem: expect.stringContaining('full') },
    });
  await recorded(gateway, picture);

  disk.mockRestore();
  await retry();
  await viewer.sees({ active: true, problem: undefined });
  await recorded(gateway, next);
  expect(readdirSync(`${gateway.dataDir}/recordings`)).toHaveLength(2);
  expect(await entriesOf(gateway, 'recording.failed')).toHaveLength(1);
  expect((await listOf(gateway)).storage.problem).toBeUndefined();
  expect(viewer.failure).toBeUndefined();
});

test.each([
  ['too little room', { keepFree: '999999 TB' }, /disk is full/],
  ['a folder that cannot be made', { folder: 'config.yaml/recordings' }, /cannot write.*ENOTDIR/],
])('%s is reported, and the console stays', async (_, recordings, problem) => {
  const { gateway, picture } = await start({ recordings });
  const viewer = await join(gateway);
  viewer.record(true);
  await viewer.sees({ active: false, switchable: true, problem: expect.stringMatching(problem) });
  expect(await listOf(gateway)).toMatchObject({
    total: 0,
    storage: { problem: expect.stringMatching(problem) },
  });
  const sink = watchPicture(viewer);
  await expect.poll(() => wrongPixels(sink.picture, picture)).toBe(0);
});

test("a deleted machine's recordings do not fall to the next with its id", async () => {
  const { gateway, picture } = await start();
  (await join(gateway)).record(true);
  const id = await recorded(gateway, picture);
  await forgetMachineId(gateway.parts.store, 'web');
  expect(await idsOf(await person(gateway, 'alice', { web: ['administrator'] }))).toEqual([]);
  expect(await idsOf(gateway)).toEqual([id]);
});
