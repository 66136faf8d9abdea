import { describe, expect, it } from 'vitest';
import { Writer } from '../../../protocol/bytes/writer.ts';
import { MicrophoneChannel } from '../../../protocol/sound/microphone-channel.ts';
import { decodePcm, encodePcm, writeFormat } from '../../../protocol/sound/pcm.ts';
import { PlaybackQueue } from '../../../protocol/sound/playback-queue.ts';
import { Resampler } from '../../../protocol/sound/resampler.ts';
import { SoundChannel } from '../../../protocol/sound/sound-channel.ts';
import { strengthOf } from '../../support/media.ts';

const CD = { sampleRate: 44100, channels: 2, bits: 16 };
const PHONE = { sampleRate: 8000, channels: 1, bits: 8 };
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const pcmFormat = (format) => writeFormat(new Writer(), format).finish();
const ADPCM = new Writer().u16(2).u16(2).u32(44100).u32(44359).u16(2048).u16(4).u16(2).u16(0).finish();
const OFFERED = Buffer.concat([ADPCM, pcmFormat(CD), pcmFormat({ ...CD, channels: 6 }), pcmFormat(PHONE)]);
const ACCEPTED = hex(pcmFormat(CD)) + hex(pcmFormat(PHONE));

describe('the sound channel', () => {
  function negotiated() {
    const channel = new SoundChannel();
    const seen = { sent: [], blocks: [] };
    channel.activated((pdu) => seen.sent.push(hex(pdu)));
    channel.onBlock(({ format, pcm }) => seen.blocks.push([format, hex(pcm)]));
    const server = (digits) => channel.receive(Buffer.from(digits.replaceAll(' ', ''), 'hex'));
    server(`07005e00 ${'00'.repeat(14)} 0400 ff 0800 00 ${hex(OFFERED)}`);
    return { ...seen, server };
  }

  it('picks the PCM formats, answers Training, and plays Wave2', () => {
    const { sent, blocks, server } = negotiated();
    server('06000800 3412 0004 aaaaaaaa');
    server('0d000e00 7856 0100 09 000000 00000000 80ff');
    expect(sent).toEqual([
      `0700380001000000${'00'.repeat(10)}020000080000${ACCEPTED}`,
      '0c00040002000000',
      '0600040034120004',
      '0500040078560900',
    ]);
    expect(blocks).toEqual([[PHONE, '80ff']]);
  });

  it('recovers when either half of a block is lost', () => {
    const { blocks, server } = negotiated();
    const info = (start) => `02001000 0000 0000 01 000000 ${start}`;
    for (const pdu of [info('aaaaaaaa'), info('01020304'), '00000000 05060708', '00000000 bbbbbbbb'])
      server(pdu);
    expect(blocks).toEqual([[CD, '0102030405060708']]);
  });
});

it('the microphone channel follows the format and the packet size of the server', () => {
  const channel = new MicrophoneChannel();
  const sent = [];
  const { receive, closed } = channel.opened((pdu) => sent.push(hex(pdu)));
  receive(new Writer().u8(1).u32(2).finish());
  receive(new Writer().u8(2).u32(4).u32(0).bytes(OFFERED).finish());
  receive(new Writer().u8(3).u32(100).u32(1).bytes(pcmFormat(PHONE)).finish());
  expect(sent.splice(0)).toEqual([
    '0101000000',
    '05',
    `02020000002d000000${ACCEPTED}`,
    '0701000000',
    '0400000000',
  ]);

  for (const length of [70, 70]) channel.recording.write(new Uint8Array(length).fill(0x11));
  expect(sent).toEqual(['05', `06${'11'.repeat(100)}`]);
  receive(new Writer().u8(7).u32(0).finish());
  expect(channel.recording.format).toEqual(CD);
  closed();
  expect(channel.recording).toBeUndefined();
});

it.each([CD, PHONE, { ...CD, channels: 1 }, { ...PHONE, channels: 2 }])(
  'PCM survives %j, clipped',
  (format) => {
    const decoded = decodePcm(encodePcm(Float32Array.of(0, 0.5, -3), format), format);
    expect([...decoded]).toEqual([0, 0, 0.5, 0.5, -1, -1].map((sample) => expect.closeTo(sample, 1)));
  },
);

it.each([
  [48000, 44100],
  [48000, 8000],
  [16000, 48000],
])('resampling from %i to %i Hz keeps a tone, and lets no higher one fold down', (from, to) => {
  const tones = (_, i) =>
    Math.sin((2 * Math.PI * 1000 * i) / from) + Math.sin((2 * Math.PI * 6000 * i) / from);
  const input = Float32Array.from({ length: from }, tones);
  const resampler = new Resampler(from, to);
  const output = [];
  for (let at = 0; at < from; at += 333) output.push(...resampler.convert(input.subarray(at, at + 333)));
  expect(output.length / to).toBeCloseTo(1, 2);
  expect(strengthOf(output, 1000, to)).toBeCloseTo(1, 1);
  expect(strengthOf(output, 2000, to)).toBeLessThan(0.01);
});

describe('the playback queue', () => {
  const PER_MS = 22.05;

  /** Blocks as VirtualBox sends them: 400 ms at time 0, then 200 ms every 200 ms, in whole blocks. */
  const burstArrival = (end) => Math.max(0, Math.ceil(end / PER_MS / 200) - 2) * 200;

  /** For each tenth of a second, how much later it is heard than by an ideal player, and the silent gaps. */
  function play(seconds, arrivalOf) {
    const queue = new PlaybackQueue(22050);
    const [left, right] = [new Float32Array(128), new Float32Array(128)];
    const result = { delays: [], gaps: 0 };
    for (let frame = 0, sent = 0, silent = true; frame < seconds * 22050; frame += 128) {
      // Each sample is its own number, so the output tells what is being played.
      for (; arrivalOf(sent + 2048) <= frame / PER_MS; sent += 2048) {
        queue.push(Float32Array.from({ length: 4096 }, (_, i) => 1 + sent + (i >> 1)));
      }
      queue.pull(left, right);
      if (left[127] === 0 && !silent) result.gaps++;
      silent = left[127] === 0;
      result.delays[Math.floor(frame / 2205)] = (frame + 128 - left[127]) / PER_MS;
    }
    return result;
  }

  it('plays bursts without a gap or a cut, 25 ms after they begin', () => {
    const { delays, gaps } = play(20, burstArrival);
    expect(gaps).toBe(0);
    expect(new Set(delays.map(Math.round))).toEqual(new Set([25]));
  });

  it.each([250, 400, 700, 3000, 10_000])('is back to that within 4 s of a stall of %i ms', (stall) => {
    const stalled = (end) =>
      burstArrival(end) < 2000 ? burstArrival(end) : Math.max(burstArrival(end), 2000 + stall);
    const { delays, gaps } = play(20, stalled);
    expect(gaps).toBe(1);
    expect(Math.max(...delays.slice(Math.ceil((6000 + stall) / 100)))).toBeLessThan(60);
  });

  it('keeps up with a server whose clock is 0.2% fast', () => {
    const { delays, gaps } = play(120, (end) => burstArrival(end) / 1.002);
    expect(gaps).toBe(0);
    expect(delays.at(-1) + 120_000 * 0.002).toBeLessThan(100);
  });
});
