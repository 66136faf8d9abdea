// What the page does with the gateway's messages without the DOM, where coverage can guide the search.
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { recordingMessage, soundMessage, voiceMessage } from '../../../protocol/sound/messages.ts';
import { decodePcm, encodePcm } from '../../../protocol/sound/pcm.ts';
import { PlaybackQueue } from '../../../protocol/sound/playback-queue.ts';
import { Resampler } from '../../../protocol/sound/resampler.ts';
import { UsbClient } from '../../../protocol/usb/client.ts';
import * as usb from '../../../protocol/usb/messages.ts';
import { SoftwareDevice } from '../../support/usb/software-device.ts';
import { bytes, turn } from './bytes.ts';
import { guestSeeds } from './channels.ts';

const FORMAT = { sampleRate: 22_050, channels: 2, bits: 16 };
/** Of 40 ms, as the worklet posts it. */
const HEARD = new Float32Array(1920);

function play({ format, pcm }) {
  const queue = new PlaybackQueue(format.sampleRate);
  queue.push(decodePcm(pcm, format));
  queue.pull(new Float32Array(128), new Float32Array(128));
}

function speak({ recording }) {
  if (!recording) return;
  const { id, format } = recording;
  const pcm = encodePcm(new Resampler(48_000, format.sampleRate).convert(HEARD), format);
  voiceMessage.encode({ id, pcm });
}

const usbRequest = (request) =>
  usb.pieceMessage.encode({
    last: true,
    data: usb.requestMessage.encode({ offer: 1, opening: 1, request }),
  });

async function lendDevice(input) {
  const handlers = new Map();
  const lifetime = new Lifetime();
  const [client, device] = [new UsbClient(), new SoftwareDevice()];
  client.connect({
    lifetime,
    on: (message, handle) => handlers.set(message.type, (each) => handle(message.decode(each))),
    send: (message, values) => message.encode(values),
  });
  client.offer(device);
  try {
    for (const message of input) {
      handlers.get(message[0])?.(message);
      await turn();
    }
  } finally {
    lifetime.end();
    await client.remove(device);
  }
}

export const pagePartTargets = {
  'page-sound': {
    seededRuns: 200,
    seeds: () => [
      [bytes(soundMessage.encode({ format: FORMAT, pcm: Buffer.alloc(16, 7) }))],
      [bytes(recordingMessage.encode({ recording: { id: 1, format: FORMAT } }))],
    ],
    run([message]) {
      if (message[0] === soundMessage.type) play(soundMessage.decode(message));
      if (message[0] === recordingMessage.type) speak(recordingMessage.decode(message));
    },
  },

  'page-usb': {
    seeds: () => [
      [
        usb.ignoredMessage.encode({ offer: 1 }),
        ...guestSeeds.usb.slice(2).map(usbRequest),
        usb.receiptMessage.encode({ cost: 1 }),
        usb.refusedMessage.encode({ offer: 1, reason: 'No.' }),
      ].map((message) => bytes(message)),
    ],
    run: lendDevice,
  },
};
