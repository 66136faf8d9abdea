import { PassThrough } from 'node:stream';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { VideoPainter } from '../../../gateway/channels/picture/video-painter.ts';
import { readConfigFile } from '../../../gateway/config/config-file.ts';
import { ServerSocket } from '../../../gateway/sources/server-socket.ts';
import { dibToBmp } from '../../../protocol/clipboard/dib.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { PictureDecoder } from '../../../protocol/picture/decoder.ts';
import { Reassembly } from '../../../protocol/rdp/channels/reassembly.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { MAX_PIXELS_AT_ONCE } from '../../../protocol/screen/workload.ts';
import { sayMessage } from '../../../protocol/sharing/messages.ts';
import { bytes, ignore, u16, u32 } from '../../fuzz/targets/bytes.ts';
import { frameOf, pictureTargets, RFB_OPENING } from '../../fuzz/targets/pictures.ts';
import { demandActive, rdpSessionTargets, update } from '../../fuzz/targets/rdp-session.ts';
import { recordingTargets } from '../../fuzz/targets/recordings.ts';
import { scratchFolder } from '../../support/scratch.ts';

const times = (count, ...parts) => Buffer.concat(Array(count).fill(bytes(...parts)));
const SIDE = 1024;
const SCREENS = MAX_PIXELS_AT_ONCE / SIDE ** 2;
const TOO_MUCH = /pixels are asked for at once/;
const decode = (commands) =>
  new PictureDecoder((plain) => plain).apply(frameOf(commands, { width: SIDE, height: SIDE }), []);

describe('a few bytes that ask for much drawing', () => {
  const rdp = (...messages) =>
    rdpSessionTargets['rdp-session'].run([demandActive(SIDE, SIDE), ...messages], ignore);
  const rfb = (...chunks) => pictureTargets.rfb.run([RFB_OPENING, ...chunks], ignore);
  const rectangles = (count, hex) => bytes('0000', [count >> 8, count], times(count, hex));
  const RESIZE = '0000 0000 0400 0400 ffffff21';
  const COPY = '0000 0000 0400 0400 00000001 0000 0000';
  const WIDE_TILE = bytes(u16(0, 0, 0, 0, SIDE, SIDE, 24, 0x401, 0));

  it.each([
    ['RDP orders', () => rdp(update(0, u16(60_000), '09 0a 0c', u16(SIDE, SIDE), times(59_999, '41')))],
    ['RDP bitmaps', () => rdp(update(1, u16(1, 3000), times(3000, WIDE_TILE)))],
    ['RFB resizes', () => rfb(rectangles(5000, `${RESIZE} 0000 0000 0400 03ff ffffff21`))],
    ['RFB copies', () => rfb(rectangles(1, RESIZE), rectangles(4000, COPY))],
    ['a frame', () => decode(times(60_000, '00', u16(0, 0, SIDE, SIDE), u32(0)))],
  ])('are refused in %s', (_, play) => expect(play).toThrow(TOO_MUCH));

  it('are counted afresh with each read', () => {
    expect(() => rfb(rectangles(1, RESIZE), ...Array(2).fill(rectangles(SCREENS, COPY)))).not.toThrow();
  });

  it('are refused in a frame of countless small commands', () => {
    expect(() => decode(times(70_000, '00', u16(0, 0, 1, 1), u32(0)))).toThrow('too many');
  });

  it('paint a video once, however often its visible part is listed', async () => {
    const framebuffer = new Framebuffer({ width: 8, height: 8 });
    const painted = [];
    const screen = { framebuffer, damaged: (rect) => painted.push(rect) };
    const placement = { area: framebuffer.bounds, visible: Array(256).fill(framebuffer.bounds) };
    new VideoPainter({ screen }, { decode: () => framebuffer }, framebuffer).frame(Buffer.of(), placement);
    await expect.poll(() => painted).toEqual([framebuffer.bounds]);
  });

  it('make their socket rest, and then go on', async () => {
    const [socket, lifetime, read] = [new PassThrough(), new Lifetime(), []];
    onTestFinished(() => lifetime.end());
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    new (class extends ServerSocket {
      receive(chunk) {
        this.markOpen();
        read.push(String(chunk));
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 110);
      }
    })(socket, { lifetime });
    for (const chunk of ['one', 'two']) socket.write(chunk);
    await new Promise(setImmediate);
    expect(read).toEqual(['one']);
    vi.runOnlyPendingTimers();
    await expect.poll(() => read).toEqual(['one', 'two']);
  });
});

describe('a claim', () => {
  it('of a long message takes no memory before its bytes have come', () => {
    const message = new Reassembly(200_000, 1 << 20);
    const before = process.memoryUsage().arrayBuffers;
    const claims = Array.from({ length: 500 }, () => new Reassembly(200_000, 1 << 20));
    for (const each of [message, ...claims]) each.add(Uint8Array.of(1));
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1 << 20);
    message.add(new Uint8Array(199_999));
    expect(message.message).toHaveLength(200_000);
  });

  it('of a huge bitmap is refused whatever its signs', () => {
    expect(() => dibToBmp(bytes(u32(40, -60_000, -60_000), Buffer.alloc(28)))).toThrow('too many');
  });

  it('of a recording from beyond the calendar is refused', async () => {
    const { seeds, run } = recordingTargets['recording-entries'];
    const [about, ...rest] = seeds()[1];
    await expect(run([about.fill(0xff, 5, 13), ...rest], ignore)).rejects.toThrow('cut off or damaged');
  });
});

it('refuses a text whose broken bytes would outgrow its limit when it is passed on', () => {
  const message = (length) => bytes([sayMessage.type], u32(length), Buffer.alloc(length, 0xff));
  expect(sayMessage.decode(message(2)).text).toBe('\ufffd\ufffd');
  expect(() => sayMessage.decode(message(1000))).toThrow('not UTF-8');
});

const laughs = Array.from({ length: 9 }, (_, i) => `k${i + 1}: &k${i + 1} [${`*k${i}, `.repeat(9)}]`);

it.each([
  ['aliases that multiply', `k0: &k0 x\n${laughs.join('\n')}`],
  ['countless aliases', `a: &a x\nb: [${'*a, '.repeat(1001)}]`],
  ['a merge of no section', 'a: { <<: b }'],
  ['a merge of itself', 'a: &a { <<: *a }'],
  ['endless nesting', `a: ${'['.repeat(20_000)}`],
  ['a line of a million spaces', `${' '.repeat(1_000_000)}\n]`],
])('explains a configuration file with %s', (_, lines) => {
  const { save, close } = scratchFolder();
  onTestFinished(close);
  expect(() => readConfigFile(save('c.yaml', `version: 1\n${lines}`))).toThrow(
    expect.objectContaining({ name: 'ConfigError' }),
  );
});
