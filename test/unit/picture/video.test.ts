import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, vi } from 'vitest';
import { jpeg } from '../../../gateway/channels/picture/jpeg.ts';
import { VideoPainter } from '../../../gateway/channels/picture/video-painter.ts';
import { ScreenState } from '../../../gateway/core/consoles/screen-state.ts';
import { Writer } from '../../../protocol/bytes/writer.ts';
import { BLACK, Framebuffer, rgb } from '../../../protocol/screen/framebuffer.ts';
import { drawStretched } from '../../../protocol/video/stretch.ts';
import { VideoChannel } from '../../../protocol/video/video-channel.ts';
import { drawn, wrongPixels } from '../../support/pictures.ts';

const ramps = (size) =>
  drawn(size, (x, y) => rgb(((x + 0.5) * 255) / size.width, ((y + 0.5) * 255) / size.height, 255));

it.each([
  [200, 150],
  [37, 29],
  [64, 64],
])('a frame is stretched smoothly to %ix%i, and a part equals that part of the whole', (width, height) => {
  const frame = ramps({ width: 64, height: 64 });
  const whole = new Framebuffer({ width, height });
  drawStretched(whole, frame, whole.bounds, whole.bounds);
  expect(wrongPixels(whole, ramps(whole), 3)).toBe(0);

  const screen = new Framebuffer({ width: 20, height: 15 });
  drawStretched(screen, frame, { x: -7, y: -9, width, height }, screen.bounds);
  expect(wrongPixels(screen, whole.crop({ ...screen.bounds, x: 7, y: 9 }))).toBe(0);
});

it('frames stay on the screen and out of covered parts, and none follows the end or a resize', async () => {
  const screen = new ScreenState();
  const size = { width: 64, height: 64 };
  const damage = [];
  const log = { warn: vi.fn() };
  const frame = jpeg.encode(ramps(size), { ...size, x: 0, y: 0 }, 90);
  const placement = { area: { x: 60, y: 0, ...size }, visible: [{ x: 0, y: 10, width: 500, height: 20 }] };
  const painter = new VideoPainter({ screen, log }, jpeg, size);
  const resize = () => screen.sink.resized(new Framebuffer({ width: 100, height: 100 }));
  screen.onDamage((rect) => damage.push(rect));
  resize();

  for (const [bytes, then] of [
    [frame.subarray(0, 50)],
    [frame, () => painter.end()],
    [frame, resize],
    [frame],
  ]) {
    painter.frame(bytes, placement);
    then?.();
    await nextTurn();
  }
  expect(damage).toEqual([{ x: 60, y: 10, width: 40, height: 20 }]);
  expect(screen.framebuffer.pixels.filter((pixel) => pixel !== BLACK)).toHaveLength(40 * 20);
  expect(log.warn).toHaveBeenCalledOnce();
});

it('a format other than Motion JPEG is declined', () => {
  const sent = [];
  const channel = new VideoChannel(vi.fn()).opened((reply) => sent.push(Buffer.from(reply)));
  channel.receive(
    new Writer()
      .u32(0x40000000)
      .u32(7)
      .u32(0x108)
      .zeros(12 + 152)
      .finish(),
  );
  expect(sent.map((reply) => [reply.readUInt32LE(4), reply.readUInt32LE(8)])).toEqual([[7, 0]]);
});
