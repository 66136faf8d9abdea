import { deflateSync, inflateSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import {
  copiedMessage,
  fetchMessage,
  fetchResultMessage,
  MAX_CLIPBOARD_BYTES,
  offerMessage,
  offerResultMessage,
} from '../../../protocol/clipboard/messages.ts';
import { echoMessage } from '../../../protocol/relay/session-messages.ts';
import {
  listenMessage,
  recordingMessage,
  soundMessage,
  voiceEndMessage,
  voiceMessage,
} from '../../../protocol/sound/messages.ts';
import { launchGateway } from '../../support/gateway.ts';
import { pastedText, playTones, utf16 } from '../../support/media.ts';
import { collect, startServer } from '../../support/server.ts';
import { openViewer } from '../../support/viewer.ts';

const PHONE = { sampleRate: 8000, channels: 1, bits: 8 };
const PACKET_BYTES = 1600;

async function twoViewers(denied = []) {
  const server = await startServer({ monitors: [{ width: 320, height: 200 }] });
  const gateway = await launchGateway([
    `127.0.0.1:${server.port}`,
    ...denied.flatMap((name) => ['--deny', name]),
  ]);
  onTestFinished(() => Promise.all([gateway.close(), server.close()]));
  return { server, gateway, first: await openViewer(gateway), second: await openViewer(gateway) };
}

/** Resolves when the gateway has dealt with all that this viewer sent, and its answers are here. */
async function settled(viewer) {
  const before = viewer.received(echoMessage).length;
  viewer.send(echoMessage, { id: 0 });
  await expect.poll(() => viewer.received(echoMessage)).toHaveLength(before + 1);
}

const last = (viewer, message) => expect.poll(() => viewer.received(message).at(-1));

it('contents and sound go only to who asks, and one microphone is heard at a time', async () => {
  const { server, gateway, first, second } = await twoViewers();
  first.send(offerMessage, { id: 1, text: deflateSync(utf16('secret one')) });
  await last(first, offerResultMessage).toEqual({ id: 1, taken: true });
  await last(second, copiedMessage).toEqual({ by: 'other', formats: [] });
  expect(await pastedText(server)).toBe('secret one\0');

  server.copy({ text: utf16('secret two'), bitmap: new Uint8Array(MAX_CLIPBOARD_BYTES + 1) });
  await last(second, copiedMessage).toEqual({ by: 'guest', formats: ['text', 'image'] });
  second.send(fetchMessage, { id: 1, format: 'image' });
  await last(second, fetchResultMessage).toMatchObject({ id: 1, problem: 'too-large' });
  second.send(fetchMessage, { id: 2, format: 'text' });
  await last(second, fetchResultMessage).toMatchObject({ id: 2 });
  expect(inflateSync(second.received(fetchResultMessage)[1].data)).toEqual(utf16('secret two'));

  second.send(listenMessage, { listening: true });
  const stop = playTones(server);
  await last(second, soundMessage).toMatchObject({ format: { sampleRate: 22050, channels: 2, bits: 16 } });
  stop();
  await settled(first);
  expect([...first.received(fetchResultMessage), ...first.received(soundMessage)]).toEqual([]);
  expect(gateway.log()).not.toContain('secret');

  const packets = collect(server, 'recorded');
  server.startRecording(PHONE);
  await last(first, recordingMessage).toMatchObject({ recording: { format: PHONE } });
  const { id } = first.received(recordingMessage).at(-1).recording;
  const speak = async (viewer, value, count = 1, to = id) => {
    for (let i = 0; i < count; i++)
      viewer.send(voiceMessage, { id: to, pcm: Buffer.alloc(PACKET_BYTES, value) });
    await settled(viewer);
  };
  await speak(first, 9, 1, id - 1);
  await speak(first, 1);
  await speak(second, 2);
  await last(second, recordingMessage).toMatchObject({ taken: true });
  first.send(voiceEndMessage, {});
  await last(second, recordingMessage).toMatchObject({ taken: false });
  // Two hundred seconds of sound at once.
  await speak(second, 3, 1000);
  second.send(offerMessage, { id: 3, text: deflateSync('x') });
  await last(second, offerResultMessage).toMatchObject({ id: 3 });
  expect([...new Set(packets.map((packet) => packet[0]))]).toEqual([1, 3]);
  expect(packets.length).toBeLessThan(200);
});

it('a modified page gets nothing of the guest that is denied', async () => {
  const { server, first } = await twoViewers(['clipboard-from-guest', 'sound', 'microphone']);
  const packets = collect(server, 'recorded');
  first.send(listenMessage, { listening: true });
  const stop = playTones(server);
  server.startRecording(PHONE);
  server.copy({ text: utf16('secret') });
  await last(first, copiedMessage).toEqual({ by: 'guest', formats: [] });
  first.send(fetchMessage, { id: 1, format: 'text' });
  first.send(voiceMessage, { id: 1, pcm: Buffer.alloc(PACKET_BYTES) });

  // This waits out the server's second of deafness, by when the sound has begun too.
  first.send(offerMessage, { id: 1, text: deflateSync(utf16('allowed')) });
  await last(first, offerResultMessage).toEqual({ id: 1, taken: true });
  stop();
  expect([fetchResultMessage, soundMessage, recordingMessage].flatMap(first.received)).toEqual([]);
  expect(packets).toEqual([]);
});

it('a modified page cannot fill a clipboard that is denied', async () => {
  const { server, first } = await twoViewers(['clipboard-to-guest']);
  const offers = collect(server, 'clipboardOffer');
  first.send(offerMessage, { id: 1, text: deflateSync(utf16('denied')) });
  await settled(first);
  expect(await pastedText(server)).toBe('');
  expect(offers).toEqual([]);
});
