import { deflateSync, inflateSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { UNATTENDED_MS } from '../../../gateway/services/sharing/control.ts';
import { ACTION_RATE } from '../../../gateway/services/sharing/member.ts';
import * as clipboard from '../../../protocol/clipboard/messages.ts';
import {
  keyDownMessage,
  playedMessage,
  playMessage,
  pointerMessage,
} from '../../../protocol/input/messages.ts';
import * as sharing from '../../../protocol/sharing/messages.ts';
import { recordingMessage, voiceMessage } from '../../../protocol/sound/messages.ts';
import { resizeMessage } from '../../../protocol/view/messages.ts';
import { pastedText, utf16 } from '../../support/media.ts';
import { auditLog, person } from '../../support/people.ts';
import { collect } from '../../support/server.ts';
import { skipAhead, start } from '../accounts/rig.ts';
import { accept, attend, invite, visitor } from './rig.ts';

const CONTROL = { access: 'control' };
const SIZE = { width: 320, height: 200 };
const [A, B, C, UP] = [0x1e, 0x30, 0x2e, 0x80];
const last = (viewer, message) => expect.poll(() => viewer.received(message).at(-1));
const press = (viewer, key) => viewer.does(keyDownMessage, { key });

async function entries(gateway, action) {
  await gateway.parts.audit.written();
  const rows = await gateway.parts.store
    .selectFrom('audit')
    .selectAll()
    .where('action', '=', action)
    .execute();
  return rows.map(({ actor, details }) => ({ actor, ...JSON.parse(details) }));
}

test("one person's tabs and monitors share control, and another's input waits for a hand-over", async () => {
  const { server, gateway } = await start({ server: { monitors: [SIZE, SIZE] } });
  const [keys, mouse, hints] = ['key', 'mouse', 'modeHint'].map((event) => collect(server, event));
  const [owner, otherMonitor] = [await attend(gateway), await attend(gateway, { monitor: 2 })];
  expect(otherMonitor.presence().people).toMatchObject([{ name: 'Owner', you: true, inControl: true }]);
  // Input that comes long after a loss of control would be logged as refused.
  vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  onTestFinished(() => vi.restoreAllMocks());
  const gil = await visitor(gateway, CONTROL);
  expect(gil.received(sharing.controlMessage)).toEqual([{ yours: false }]);

  await press(gil, 'KeyC');
  await gil.does(playMessage, { chords: [['KeyC']], text: true });
  await gil.does(pointerMessage, { position: { x: 9, y: 9 }, buttons: 2 });
  await gil.does(resizeMessage, { width: 800, height: 600 });
  await gil.does(sharing.takeControlMessage);
  await gil.does(sharing.handOverMessage, { person: gil.id });
  expect(gil.refusals()).toHaveLength(2);

  await press(otherMonitor, 'KeyA');
  await owner.does(pointerMessage, { position: { x: 5, y: 5 }, buttons: 1 });
  await gil.does(sharing.requestControlMessage, { wanted: true });
  await expect
    .poll(() => owner.presence().people[1])
    .toMatchObject({ name: 'Gil (visitor)', requesting: true });
  await owner.does(sharing.handOverMessage, { person: gil.id });
  const letters = () => keys.filter((byte) => [A, B, C].includes(byte & ~UP));
  await expect.poll(letters).toEqual([A, A | UP]);
  await expect.poll(() => mouse.at(-1)).toEqual({ x: 5, y: 5, buttons: 0 });

  await press(otherMonitor, 'KeyC');
  await press(gil, 'KeyB');
  await owner.does(sharing.takeControlMessage);
  await expect.poll(letters).toEqual([A, A | UP, B, B | UP]);
  expect([hints, mouse.filter(({ x }) => x === 9)]).toEqual([[], []]);
  expect(await entries(gateway, 'control.changed')).toEqual([
    { actor: 'Owner', from: 'Owner', to: 'Gil (visitor)', how: 'handed over' },
    { actor: 'Owner', from: 'Gil (visitor)', to: 'Owner', how: 'taken' },
  ]);
  expect(await entries(gateway, 'message.refused')).toMatchObject([
    { message: 'take control' },
    { message: 'hand over' },
  ]);
});

test('taking control back stops a text that is being typed', async () => {
  const { gateway } = await start();
  const gil = await visitor(gateway, CONTROL);
  const owner = await attend(gateway);
  const chord = ['KeyA', 'KeyB', 'KeyC', 'KeyD', 'KeyE', 'KeyF', 'KeyG', 'KeyH'];
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  await gil.does(playMessage, { chords: Array(16).fill(chord), text: true });
  await owner.does(sharing.takeControlMessage);
  await gil.settled();
  vi.useRealTimers();
  expect(gil.received(playedMessage)[0].count).toBeLessThan(16);
});

test('the clipboard and the microphone follow control', async () => {
  const { server, gateway } = await start();
  const [owner, gil] = [await attend(gateway), await visitor(gateway, CONTROL)];
  await owner.does(clipboard.offerMessage, { id: 1, text: deflateSync(utf16('password')) });
  await last(owner, clipboard.offerResultMessage).toEqual({ id: 1, taken: true });
  await gil.does(clipboard.offerMessage, { id: 1, text: deflateSync(utf16('out of turn')) });
  expect(await pastedText(server)).toBe('password\0');
  await owner.does(sharing.handOverMessage, { person: gil.id });
  expect(await pastedText(server)).not.toContain('password');

  server.copy({ text: utf16('copied') });
  await last(gil, clipboard.copiedMessage).toEqual({ by: 'guest', formats: ['text'] });
  await last(owner, clipboard.copiedMessage).toEqual({ by: 'guest', formats: [] });
  await owner.does(clipboard.fetchMessage, { id: 1, format: 'text' });
  await gil.does(clipboard.fetchMessage, { id: 1, format: 'text' });
  await last(gil, clipboard.fetchResultMessage).toMatchObject({ id: 1 });
  expect(inflateSync(gil.received(clipboard.fetchResultMessage)[0].data)).toEqual(utf16('copied'));

  // Control goes while the guest is answering.
  gil.send(clipboard.fetchMessage, { id: 2, format: 'text' });
  await gil.does(sharing.handOverMessage, { person: owner.id });
  await owner.does(clipboard.fetchMessage, { id: 2, format: 'text' });
  await expect.poll(() => owner.received(clipboard.fetchResultMessage)).toMatchObject([{ id: 2 }]);
  await gil.settled();
  expect(gil.received(clipboard.fetchResultMessage)).toHaveLength(1);

  const packets = collect(server, 'recorded');
  server.startRecording({ sampleRate: 8000, channels: 1, bits: 8 });
  await last(owner, recordingMessage).toMatchObject({ recording: {} });
  const { id } = owner.received(recordingMessage).at(-1).recording;
  const speak = (viewer, value) => viewer.does(voiceMessage, { id, pcm: Buffer.alloc(1600, value) });
  await speak(gil, 1);
  await speak(owner, 2);
  await owner.does(sharing.handOverMessage, { person: gil.id });
  await speak(owner, 3);
  await speak(gil, 4);
  await expect.poll(() => [...new Set(packets.map((packet) => packet[0]))]).toEqual([2, 4]);
});

test('colleagues decline, lend and take back, and only an administrator removes one', async () => {
  const { gateway } = await start();
  const bobs = await person(gateway, 'bob', { web: ['operator'] });
  const alice = await attend(await person(gateway, 'alice', { web: ['operator'] }));
  const [bob, owner, watcher] = [await attend(bobs), await attend(gateway), await visitor(gateway)];
  await bob.does(sharing.requestControlMessage, { wanted: true });
  await watcher.does(sharing.requestControlMessage, { wanted: true });
  await alice.does(sharing.declineRequestMessage, { person: bob.id });
  await alice.does(sharing.handOverMessage, { person: watcher.id });
  await alice.does(sharing.removePersonMessage, { person: watcher.id });
  expect(alice.refusals()).toEqual([
    expect.stringContaining('only watch'),
    expect.stringContaining('may not remove'),
  ]);
  expect(alice.presence().people.filter((each) => each.requesting || each.removable)).toEqual([]);
  await expect.poll(bob.refusals).toEqual([expect.stringContaining('alice keeps control')]);

  await alice.does(sharing.handOverMessage, { person: bob.id });
  await alice.does(sharing.takeControlMessage);
  await bob.does(sharing.takeControlMessage);
  expect(bob.holder()).toBe('alice');

  await alice.does(sharing.handOverMessage, { person: bob.id });
  await owner.does(sharing.removePersonMessage, { person: bob.id });
  expect(owner.holder()).toBe('alice');
  expect((await attend(bobs)).failure.code).toBe('removed');
  skipAhead(5 * 60_000);
  expect((await attend(bobs)).opened).toBeDefined();
});

test('pointers reach those on the same monitor, and the latest position wins', async () => {
  const { gateway } = await start({ server: { monitors: [SIZE, SIZE] } });
  const [owner, gil] = [await attend(gateway), await visitor(gateway)];
  const elsewhere = await attend(gateway, { monitor: 2 });
  for (let x = 1; x <= 200; x++) owner.send(pointerMessage, { position: { x, y: 7 }, buttons: 0 });
  await last(gil, sharing.controllerPointerMessage).toEqual({ position: { x: 200, y: 7 } });
  expect(gil.received(sharing.controllerPointerMessage).length).toBeLessThan(100);
  await elsewhere.does(pointerMessage, { position: { x: 1, y: 1 }, buttons: 0 });
  await last(gil, sharing.controllerPointerMessage).toEqual({ position: undefined });

  await gil.does(sharing.pointMessage, { position: { x: 3, y: 4 } });
  await last(owner, sharing.pointedMessage).toEqual({ person: gil.id, position: { x: 3, y: 4 } });
  await elsewhere.settled();
  expect([
    elsewhere.received(sharing.pointedMessage),
    owner.received(sharing.controllerPointerMessage),
  ]).toEqual([[], []]);
});

test('chat is repeated only to who heard it, is limited, and stays out of the logs', async () => {
  const { gateway } = await start();
  const [owner, gil] = [await attend(gateway), await visitor(gateway)];
  await gil.does(sharing.sayMessage, { text: 'the code\nis \u202e4711' });
  const line = { person: gil.id, name: 'Gil (visitor)', text: 'the code is 4711', id: expect.any(Number) };
  await last(owner, sharing.saidMessage).toEqual(line);
  expect((await attend(gateway)).received(sharing.saidMessage)).toEqual([
    { ...line, secondsAgo: expect.any(Number) },
  ]);
  expect((await visitor(gateway, {}, 'Hal')).received(sharing.saidMessage)).toEqual([]);
  expect(await entries(gateway, 'chat.sent')).toEqual([{ actor: 'Gil (visitor)', characters: 16 }]);
  expect(gateway.log() + JSON.stringify(await auditLog(gateway))).not.toContain('the code');

  for (let i = 0; i < 10 * ACTION_RATE.burst; i++) gil.send(sharing.sayMessage, { text: 'again' });
  await gil.settled();
  expect(gil.received(sharing.saidMessage).length).toBeLessThan(2 * ACTION_RATE.burst);
  expect(gil.refusals()[0]).toContain('too much at once');
});

test('the chat outlasts a cut and an empty console, says a line once, and keeps none for the removed', async () => {
  const { gateway } = await start();
  const [gils, bobs] = [
    await accept(gateway, await invite(gateway)),
    await person(gateway, 'bob', { web: ['operator'] }),
  ];
  const texts = (viewer) => viewer.received(sharing.saidMessage).map(({ text }) => text);
  const present = async () => (await (await gateway.fetch('/api/machines/web/people')).json()).length;
  const leave = async (viewer, remaining) => {
    viewer.close();
    await expect.poll(present).toBe(remaining);
  };
  const [owner, gil, bob] = [await attend(gateway), await attend(gils), await attend(bobs)];
  await gil.does(sharing.sayMessage, { text: 'Hello', id: 7 });
  await owner.does(sharing.removePersonMessage, { person: bob.id });
  await leave(gil, 1);
  await owner.does(sharing.sayMessage, { text: 'I restart it', id: 8 });
  await leave(owner, 0);

  const [gilAgain, ownerAgain] = [await attend(gils), await attend(gateway)];
  expect([gilAgain.id, texts(gilAgain)]).toEqual([gil.id, ['Hello', 'I restart it']]);
  await gilAgain.does(sharing.sayMessage, { text: 'Hello', id: 7 });
  await ownerAgain.settled();
  expect(gilAgain.received(sharing.saidMessage).at(-1)).toMatchObject({ id: 7 });
  expect(texts(ownerAgain)).toEqual(['Hello', 'I restart it']);
  expect(texts(await attend(bobs))).toEqual(['Hello']);

  await leave(gilAgain, 2);
  skipAhead(sharing.AWAY_MINUTES * 60_000);
  await ownerAgain.does(sharing.sayMessage, { text: 'Much later', id: 9 });
  expect(texts(await attend(gils))).not.toContain('Much later');
});

test('whoever chats or uses the page keeps control, and the person who asks cannot stand in for that', async () => {
  const { gateway } = await start();
  const [owner, bob] = [
    await attend(gateway),
    await attend(await person(gateway, 'bob', { web: ['operator'] })),
  ];
  const timers = vi.spyOn(globalThis, 'setTimeout');
  onTestFinished(() => vi.restoreAllMocks());
  await bob.does(sharing.requestControlMessage, { wanted: true });
  const granting =
    timers.mock.results[timers.mock.calls.findLastIndex(([, ms]) => ms === UNATTENDED_MS)].value;
  const postponed = vi.spyOn(granting, 'refresh');
  for (const [viewer, times] of [
    [bob, 0],
    [owner, 2],
  ]) {
    await viewer.does(sharing.sayMessage, { text: 'One moment' });
    await viewer.does(sharing.activeMessage);
    expect(postponed).toHaveBeenCalledTimes(times);
  }
});
