import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { Writer } from '../../../protocol/bytes/writer.ts';
import { ClipboardChannel } from '../../../protocol/clipboard/clipboard-channel.ts';
import { MicrophoneChannel } from '../../../protocol/sound/microphone-channel.ts';
import { SoundChannel } from '../../../protocol/sound/sound-channel.ts';
import { VideoChannel } from '../../../protocol/video/video-channel.ts';

const ignore = () => {};

/** For each channel: how to open it, and a header that gets a random body past the first check. */
const CHANNELS = {
  clipboard: [() => new ClipboardChannel(), (type, length) => new Writer().u32(type % 8).u32(length)],
  sound: [() => new SoundChannel(), (type, length) => new Writer().u16(type % 14).u16(length)],
  microphone: [() => new MicrophoneChannel().opened(ignore), (type) => new Writer().u8(type % 8)],
  video: [
    () => new VideoChannel(() => ({ frame: ignore, end: ignore })).opened(ignore),
    (type) =>
      new Writer()
        .u32(0x40000000)
        .u32(0)
        .u32(0x100 + type),
  ],
};

it.each(Object.entries(CHANNELS))(
  'the %s channel meets noise with a protocol error at worst',
  (_, [open, header]) => {
    const body = fc.array(fc.oneof(fc.nat(2), fc.nat(255)), { maxLength: 200, size: 'max' });
    const property = fc.property(fc.array(fc.tuple(fc.nat(0x14), body)), (messages) => {
      const channel = open();
      for (const [type, bytes] of messages) {
        try {
          channel.receive(header(type, bytes.length).bytes(bytes).finish());
        } catch (error) {
          expect(error).toBeInstanceOf(ProtocolError);
        }
      }
    });
    fc.assert(property, { seed: 4, numRuns: 200 });
  },
);
