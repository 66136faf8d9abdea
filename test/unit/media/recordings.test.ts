import { describe, expect, it } from 'vitest';
import { jpeg } from '../../../gateway/channels/picture/jpeg.ts';
import { ClipboardChannel } from '../../../protocol/clipboard/clipboard-channel.ts';
import { decodeText, encodeText } from '../../../protocol/clipboard/text.ts';
import { decodePcm } from '../../../protocol/sound/pcm.ts';
import { SoundChannel } from '../../../protocol/sound/sound-channel.ts';
import { VideoChannel } from '../../../protocol/video/video-channel.ts';
import { strengthOf } from '../../support/media.ts';
import { seededRandom, wrongPixels } from '../../support/pictures.ts';
import { readRecording, recordedPicture, replay } from '../../support/recordings.ts';
import { sharedIsMissing } from '../../support/shared.ts';

/** What these packets carry on channel 1004, in hex, without the headers of security and chunks. */
const channelData = (packets) =>
  packets
    .filter((packet) => packet[7] === 0x64 && packet.readUInt16BE(10) === 1004)
    .map((packet) => packet.toString('hex', (packet[13] & 0x80 ? 15 : 14) + 12));

const recordedData = (name) => channelData(readRecording(name).flatMap(({ client }) => client ?? []));

function inPieces() {
  const random = seededRandom(5);
  return () => 1 + random(3000);
}

describe.skipIf(sharedIsMissing)("the real server's recording", () => {
  it('of the clipboard carries text both ways', () => {
    const channel = new ClipboardChannel();
    const fetched = [];
    let hostSaw;
    channel.onRequested((format) => channel.respond(format, encodeText('Grüße, 世界 😀\nline two')));
    channel.onAnswered((data) => fetched.push(decodeText(data)));
    const { sent } = replay('clipboard', {
      staticChannels: [channel],
      cut: inPieces(),
      onLine(line) {
        if (line.user?.startsWith('copies')) channel.announce(['text']);
        if (line.user?.startsWith('asks')) channel.request('text');
        hostSaw ??= line.hostSaw?.match(/^clipdata (\w+)/)?.[1];
      },
    });

    expect(fetched).toEqual([`from the guest: ${'é0123456789'.repeat(200)}`]);
    expect(channelData(sent)).toEqual([
      `02000000240000000d000000${'00'.repeat(32)}`,
      `050001002e000000${hostSaw}`,
      '0300010000000000',
      '04000000040000000d000000',
    ]);
  });

  it('of sound gives both tones, with every block confirmed', () => {
    const channel = new SoundChannel();
    const samples = [];
    channel.onBlock(({ pcm, format }) => samples.push(...decodePcm(pcm, format)));
    const sent = channelData(replay('audio', { staticChannels: [channel], cut: inPieces() }).sent);
    const side = (which) => samples.filter((_, i) => i % 2 === which).slice(2205, 2205 + 22050);

    expect(samples.length / 2).toBe(44100);
    expect(strengthOf(side(0), 440, 22050)).toBeCloseTo(0.5, 1);
    expect(strengthOf(side(1), 880, 22050)).toBeCloseTo(0.5, 1);
    expect(strengthOf(side(0), 880, 22050)).toBeLessThan(0.01);
    // The server takes an answer with one format and no other.
    expect(sent.filter((hex) => hex.startsWith('07')).map((hex) => hex.length / 2)).toEqual([42, 42]);
    const confirmed = sent
      .filter((hex) => hex.startsWith('05'))
      .map((hex) => Number.parseInt(hex.slice(12, 14), 16));
    expect(confirmed).toEqual(Array.from({ length: 22 }, (_, i) => i + 2));
  });

  it('of video gives frames in place, then the exact picture', () => {
    const area = { x: 200, y: 150, width: 320, height: 240 };
    const seen = [];
    const wrong = [];
    const channel = new VideoChannel((size) => ({
      frame: (bytes, placement) => seen.push({ ...placement, frame: jpeg.decode(bytes, size).bounds }),
      end: () => seen.push('end'),
    }));
    const { sent } = replay('video', {
      dynamicChannels: [channel],
      cut: inPieces(),
      onLine: ({ screen }, { framebuffer }) =>
        screen && wrong.push(wrongPixels(framebuffer, recordedPicture(screen))),
    });

    expect(seen).toEqual([
      ...Array(34).fill({ area, visible: [area], frame: { ...area, x: 0, y: 0 } }),
      'end',
    ]);
    expect(wrong).toEqual([0, 0]);
    const replies = (data) => data.filter((hex) => /^30..(02000000|00000080)/.test(hex));
    expect(replies(channelData(sent))).toHaveLength(7);
    expect(replies(channelData(sent))).toEqual(replies(recordedData('video')));
  });
});
