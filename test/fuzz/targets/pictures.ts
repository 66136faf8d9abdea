import { deflateRawSync } from 'node:zlib';
import { des } from '../../../gateway/sources/vnc/vnc-socket.ts';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { PictureDecoder } from '../../../protocol/picture/decoder.ts';
import { checkJpegSizes } from '../../../protocol/picture/format/jpegs.ts';
import { frameMessage } from '../../../protocol/picture/messages.ts';
import { RfbClient } from '../../../protocol/rfb/client.ts';
import { RfbRefusal } from '../../../protocol/rfb/handshake.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { inflate } from '../../../web/console/picture/inflate.ts';
import { bytes, ignore, u16 } from './bytes.ts';
import { screenWatcher } from './rdp-connection.ts';

const version = (minor) => Buffer.from(`RFB 003.00${minor}\n`);
const INIT = bytes('0020 0012', Buffer.alloc(16), '00000002 564d');
export const RFB_OPENING = bytes(version(8), '0101 00000000', INIT);
const rectangle = (hex) => bytes('0000 0001', hex);

const RFB_UPDATES = [
  rectangle('0000 0000 0002 0001 00000000 0102030004050600'),
  rectangle('0002 0001 0002 0001 00000001 0000 0000'),
  rectangle('0000 0000 0011 0001 00000005 1e 01010100 02020200 01 03030300 10 00 01 04040400'),
  rectangle('0001 0000 0002 0001 ffffff11 01020300 04050600 80'),
  rectangle('0000 0000 0000 0000 fffffefe'),
  rectangle('0000 0000 0000 0000 fffffefb 05'),
  rectangle('0000 0000 0008 0006 ffffff21'),
  rectangle(`0000 0000 0009 0006 fffffecc 01000000 ${'00'.repeat(16)}`),
  bytes('02  03 000000 00000002 6869  01 00 0000 0001 010203040506'),
];

const command = (code, ...rect) => bytes([code], u16(...rect));
const COMMANDS = [
  bytes(command(0, 0, 0, 64, 32), '01020300'),
  bytes(command(2, 1, 1, 3, 4), 'fe010203 fc02 00 fd01 ff fe040506 00 00 00'),
  command(1, 8, 8, 8, 8, 4, 4),
  command(3, 2, 2, 2, 2),
  command(4, 0, 0, 8, 8),
  command(5, 0, 7),
  command(6, 1, 7),
];
const EMPTY = Buffer.of();
const JPEG = new Framebuffer({ width: 8, height: 8 });
const CACHE_BYTES = 32 * 1024 * 1024;

export const frameOf = (commands, fields) => ({
  ...{ width: 64, height: 40, fresh: true, continues: false, exact: true },
  ...{ commands, residuals: EMPTY, jpegs: [], ...fields },
});

export const frameSeeds = (jpegs = []) =>
  [true, false].map((fresh) => {
    const fields = { fresh, jpegs, continues: !fresh, residuals: deflateRawSync(Buffer.alloc(12, 3)) };
    return bytes(frameMessage.encode(frameOf(deflateRawSync(bytes(...COMMANDS)), fields)));
  });

export function frameDecoder(allow) {
  const decoder = new PictureDecoder(inflate);
  return (message) => {
    const frame = frameMessage.decode(message);
    allow(CACHE_BYTES + Math.min(frame.width, 8192) * Math.min(frame.height, 8192) * 4);
    checkJpegSizes(frame);
    decoder.apply(frame, [JPEG]);
  };
}

export const pictureTargets = {
  rfb: {
    refusals: [ProtocolError, RfbRefusal],
    seededRuns: 250,
    seeds: () => [
      [RFB_OPENING, ...RFB_UPDATES],
      [version(3), bytes('00000002'), Buffer.alloc(16), bytes('00000000'), INIT],
      [version(7), bytes('021301'), INIT, ...RFB_UPDATES.slice(2, 4)],
    ],
    run(input, allow) {
      const client = new RfbClient(
        { password: 'p', des },
        { ...screenWatcher(allow), send: ignore, opened: ignore },
      );
      for (const message of input) client.receive(message);
    },
  },

  'picture-frames': {
    seededRuns: 60,
    seeds: () => [frameSeeds(), frameSeeds([bytes('ffd8', 'ffe000040000', 'ffc000110800080008')])],
    run: (input, allow) => input.forEach(frameDecoder(allow)),
  },

  // Without deflate, which few changes would survive.
  'picture-commands': {
    seededRuns: 250,
    seeds: () => [COMMANDS],
    run(input, allow) {
      allow(CACHE_BYTES);
      const frame = frameOf(Buffer.concat(input), { residuals: Buffer.alloc(600, 5) });
      new PictureDecoder((plain) => plain).apply(frame, [JPEG]);
    },
  },
};
