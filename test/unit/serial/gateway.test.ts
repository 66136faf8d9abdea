import { afterAll, beforeAll, expect, test } from 'vitest';
import { REPLAY_BYTES } from '../../../gateway/services/serial/reader.ts';
import {
  INPUT_WINDOW_BYTES,
  OUTPUT_WINDOW_BYTES,
  outputMessage,
  shownMessage,
} from '../../../protocol/serial/messages.ts';
import { launchGateway } from '../../support/gateway.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { openSerial, startSerialPort } from '../../support/serial.ts';

const scratch = scratchFolder();
const guests = {};
let gateway;

beforeAll(async () => {
  const denied = { watched: ['control'], barred: ['serial'], hidden: ['view'] };
  const targets = {};
  for (const id of ['shared', 'flood', 'stall', 'rude', 'deaf', ...Object.keys(denied)]) {
    guests[id] = await startSerialPort();
    targets[id] = { serial: guests[id].address, deny: denied[id] };
  }
  gateway = await launchGateway(scratch.config({ targets }));
});
afterAll(async () => {
  await gateway.close();
  await Promise.all([scratch, ...Object.values(guests)].map((each) => each.close()));
});

async function connected(id, options) {
  const viewer = await openSerial(gateway, id, options);
  await expect.poll(viewer.status).toBe('connected');
  await expect.poll(() => guests[id].sockets).toHaveLength(1);
  return viewer;
}

const lines = (count) =>
  Buffer.from(Array.from({ length: count }, (_, line) => `${line}\n`.padStart(64)).join(''));
const endOf = (viewer) =>
  viewer
    .received(outputMessage)
    .map(({ start, data }) => start + data.length)
    .at(-1);
const expectText = (viewer, text) => expect.poll(() => viewer.output().toString()).toBe(text);

test('shares one connection, replays to a newcomer, and lets whoever typed last answer queries', async () => {
  const guest = guests.shared;
  const first = await connected('shared');
  await guest.write('login: ');
  await expectText(first, 'login: ');
  const second = await connected('shared');
  second.type('rööt');
  await expect.poll(guest.typed).toBe('rööt');
  await guest.write('$');
  for (const viewer of [first, second]) await expectText(viewer, 'login: $');
  const answers = (viewer) => viewer.received(outputMessage).map(({ answer }) => answer);
  expect([answers(first), answers(second)]).toEqual([
    [true, false],
    [false, true],
  ]);

  await expectText(await connected('shared', { resume: { stream: first.stream, position: 7 } }), '$');
  await expectText(
    await connected('shared', { resume: { stream: first.stream + 1, position: 7 } }),
    'login: $',
  );
  expect(gateway.log()).not.toMatch(/login|rööt/);
});

test('loses nothing of a flood for the quickest viewer, while a stalled one skips to the end', async () => {
  const flood = lines(100_000);
  const stalled = await connected('flood', { stalled: true });
  const quick = await connected('flood');
  await guests.flood.write(flood);
  await expect.poll(() => endOf(quick)).toBe(flood.length);
  expect(quick.output().equals(flood)).toBe(true);
  expect(stalled.output()).toHaveLength(OUTPUT_WINDOW_BYTES);

  stalled.wake();
  await expect.poll(() => endOf(stalled)).toBe(flood.length);
  expect(
    stalled
      .output()
      .subarray(OUTPUT_WINDOW_BYTES)
      .equals(flood.subarray(64 - REPLAY_BYTES)),
  ).toBe(true);
});

test('does not let a stalled viewer block the guest for good', async () => {
  const stalled = await connected('stall', { stalled: true });
  // More than the system's buffers hold, so this resolves only if the gateway reads on.
  await guests.stall.write(Buffer.alloc(48 * 1024 * 1024, '.'));
  expect(stalled.output()).toHaveLength(OUTPUT_WINDOW_BYTES);
});

test('ends only the viewer who breaks a window', async () => {
  const [liar, polite] = [await connected('rude'), await connected('rude')];
  liar.send(shownMessage, { count: 1 });
  await expect.poll(liar.failure).toMatchObject({ code: 'protocol-error' });
  polite.type('ok');
  await expect.poll(guests.rude.typed).toBe('ok');

  const hasty = await connected('deaf');
  guests.deaf.sockets[0].pause();
  for (let count = 0; count < 2000; count++) hasty.type(Buffer.alloc(INPUT_WINDOW_BYTES));
  await expect.poll(hasty.failure).toMatchObject({ message: expect.stringContaining('window') });
});

test('needs "serial" to look and "control" to type, and a machine denied "view" is closed', async () => {
  const watcher = await connected('watched');
  expect(watcher.mayType).toBe(false);
  watcher.type('reboot\r');
  watcher.send(shownMessage, { count: 1 });
  await expect.poll(watcher.failure).toBeDefined();
  await guests.watched.write('after');
  await expectText(await connected('watched'), 'after');
  expect(guests.watched.typed()).toBe('');

  for (const id of ['barred', 'hidden']) {
    await expect(openSerial(gateway, id)).rejects.toThrow('403');
    expect(guests[id].sockets).toEqual([]);
  }
  await expect(openSerial(gateway, 'shared', { port: 5 })).rejects.toThrow('400');
  expect((await (await gateway.fetch('/api/machines')).json()).map(({ id }) => id)).not.toContain('hidden');
});
