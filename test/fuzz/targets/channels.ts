import { jpeg } from '../../../gateway/channels/picture/jpeg.ts';
import { VideoPainter } from '../../../gateway/channels/picture/video-painter.ts';
import { ClipboardChannel } from '../../../protocol/clipboard/clipboard-channel.ts';
import { dibToBmp, encodeDib } from '../../../protocol/clipboard/dib.ts';
import { decodeHtml, wrapHtml } from '../../../protocol/clipboard/html.ts';
import { decodeText, encodeText } from '../../../protocol/clipboard/text.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { MicrophoneChannel } from '../../../protocol/sound/microphone-channel.ts';
import { decodePcm } from '../../../protocol/sound/pcm.ts';
import { SoundChannel } from '../../../protocol/sound/sound-channel.ts';
import { TouchChannel } from '../../../protocol/touch/touch-channel.ts';
import { parseRequest } from '../../../protocol/usb/requests.ts';
import { VideoChannel } from '../../../protocol/video/video-channel.ts';
import { photoPicture } from '../../support/pictures.ts';
import { bytes, ignore, u16, u32 } from './bytes.ts';

const sized = (...parts) => bytes(u32(bytes(...parts).length), ...parts);
const clipboardPdu = (type, flags, ...body) => bytes(u16(type, flags), sized(...body));
const PCM = bytes(u16(1, 2), u32(22_050, 88_200), u16(4, 16, 0));
const GUID = Buffer.alloc(16, 1);

export const guestSeeds = {
  clipboard: [
    clipboardPdu(1, 0),
    clipboardPdu(2, 0, u32(13), Buffer.alloc(32), u32(0xc0f0), Buffer.alloc(32)),
    clipboardPdu(3, 1),
    clipboardPdu(4, 0, u32(13)),
    clipboardPdu(5, 1, encodeText('one\ntwo')),
  ],
  sound: [
    bytes(u16(7, 38), Buffer.alloc(14), u16(1), '00 0800 00', PCM),
    bytes(u16(6, 4, 1, 0)),
    bytes(u16(2, 16, 0, 0), u32(1, 0x01020304)),
    bytes(u32(0, 0x05060708)),
    bytes(u16(13, 20, 0, 0), u32(2, 0, 1, 2)),
  ],
  microphone: [
    bytes([1], u32(1)),
    bytes([2], u32(1, 0), PCM),
    bytes([3], u32(64, 0), PCM),
    bytes([7], u32(0)),
  ],
  touch: [bytes(u16(1), u32(10, 0x10000))],
  usb: [
    sized([12], u16(3, 1)),
    sized([11]),
    ...['00', '03 01', '04 00', '06 0000', '09 81'].map((hex) =>
      sized(hex.slice(0, 2), u32(1), hex.slice(2)),
    ),
    sized([7], u32(1, 1), '04 00 01', u32(26), sized('8006 0001 0000 1200')),
    sized([7], u32(1, 2), '02 01 02', u32(2), sized('0102')),
    sized([7], u32(1, 3), '02 01 01', u32(64), sized()),
    sized([10], u32(1, 3)),
  ],
};

function videoSeed() {
  const call = (number, ...body) => bytes(u32(0x40000000, 0, number), ...body);
  const type = bytes(GUID, '4d4a504700001000800000aa00389b71', Buffer.alloc(84), u32(16, 16));
  const picture = photoPicture({ width: 16, height: 16 });
  return [
    u32(2, 0, 0x100),
    call(0x101, GUID),
    call(0x108, u32(0, 0, 0), type),
    call(0x102, GUID, u32(0, 0), type),
    call(0x107),
    call(0x114, GUID, sized(u32(0, 0, 0, 40, 30, 5, 5)), sized(u32(0, 0, 10, 40, 10, 0, 30, 20))),
    call(0x103, GUID, Buffer.alloc(40), sized(jpeg?.encode(picture, picture.bounds, 50) ?? [])),
  ];
}

export const channelTargets = {
  clipboard: {
    seeds: () => [
      guestSeeds.clipboard,
      [
        clipboardPdu(7, 0, u16(1, 0, 1, 12), u32(2, 2)),
        clipboardPdu(1, 0),
        clipboardPdu(2, 0, u32(0xc001), Buffer.from('HTML Format\0', 'utf16le')),
        clipboardPdu(4, 0, u32(0xc0f0)),
      ],
    ],
    run(input) {
      const channel = new ClipboardChannel();
      channel.activated(ignore);
      channel.onGreeted(() => channel.announce(['text', 'html']));
      channel.onGuestCopied(() => channel.request('html'));
      channel.onRequested((format) => channel.respond(format, format && Uint8Array.of(1)));
      for (const message of input) channel.receive(message);
    },
  },

  'clipboard-formats': {
    seeds: () => [
      [bytes(encodeDib({ width: 2, height: 2 }, Buffer.alloc(16, 9)))],
      [Buffer.alloc(0), bytes(wrapHtml(Buffer.from('<b>é</b>'))), bytes('fffe', encodeText('<i>a\nb</i>'))],
    ],
    run([dib, ...texts]) {
      for (const text of texts) for (const decode of [decodeHtml, decodeText]) decode(text);
      if (dib.length > 0) dibToBmp(dib);
    },
  },

  sound: {
    seeds: () => [guestSeeds.sound],
    run(input) {
      const channel = new SoundChannel();
      channel.activated(ignore);
      channel.onBlock(({ pcm, format }) => decodePcm(pcm, format));
      for (const message of input) channel.receive(message);
    },
  },

  'microphone-and-touch': {
    seeds: () => [guestSeeds.microphone, guestSeeds.touch],
    run(input) {
      const [microphone, touch] = [new MicrophoneChannel(), new TouchChannel()];
      const channels = [microphone.opened(ignore), touch.opened(ignore)];
      for (const message of input) {
        for (const channel of channels) channel.receive(message);
        microphone.recording?.write(new Uint8Array(301));
        touch.touch([{ id: message[0] ?? 0, x: message.length, y: 1 }], 0);
      }
      for (const channel of channels) channel.closed();
    },
  },

  video: {
    seeds: () => [videoSeed()],
    async run(input, allow) {
      const screen = { framebuffer: new Framebuffer({ width: 320, height: 240 }), damaged: ignore };
      const channel = new VideoChannel((size) => {
        allow(size.width * size.height * 4);
        return new VideoPainter({ screen, log: { warn: ignore } }, jpeg, size);
      }).opened(ignore);
      try {
        for (const message of input) channel.receive(message);
        await new Promise(setImmediate);
      } finally {
        channel.closed();
      }
    },
  },

  'usb-requests': { seeds: () => [guestSeeds.usb], run: (input) => input.map(parseRequest) },
};
