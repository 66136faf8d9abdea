import { EventEmitter } from 'node:events';
import { deflateSync } from 'node:zlib';
import { OWNER } from '../../../gateway/core/access/owner.ts';
import { offerMessage } from '../../../protocol/clipboard/messages.ts';
import { keyDownMessage, playMessage, touchMessage } from '../../../protocol/input/messages.ts';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { failedMessage, openMessage } from '../../../protocol/relay/session-messages.ts';
import { RfbInput } from '../../../protocol/rfb/input.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { sayMessage } from '../../../protocol/sharing/messages.ts';
import { voiceMessage } from '../../../protocol/sound/messages.ts';
import { completionMessage, pieceMessage } from '../../../protocol/usb/messages.ts';
import { runGateway } from '../../support/in-process.ts';
import { bytes, from, ignore, route, turn, u32 } from './bytes.ts';
import { guestSeeds } from './channels.ts';
import { blankMessages } from './relay.ts';

const Way = { owner: 0, guest: 1, clipboard: 2, sound: 3, usb: 4, microphone: 5, touch: 6 };
const CHANNELS = ['cliprdr', 'rdpsnd', 'vrdpusb', 'AUDIO_INPUT', 'Microsoft::Windows::RDS::Input'];
const PEOPLE = [OWNER, { ...OWNER, id: 'other', name: 'Other', can: (what) => what !== 'administer' }];
const FAILED = { code: 'connection-lost', message: 'The run is over.', nextStep: '' };

let started;
let machines = 0;
const errors = [];

async function start() {
  const gateway = await runGateway({
    logLevel: 'error',
    listen: { port: 0, trustedProxies: ['127.0.0.0/8'] },
    virtualbox: { local: false },
    demo: false,
  });
  // Millions of runs would fill the disk.
  gateway.parts.audit.record = ignore;
  const lastLine = () => gateway.log().trimEnd().split('\n').at(-1);
  return { ...gateway, lastError: () => new Error(lastLine().replace(/.*"stack"/, '')) };
}

export function sharedGateway() {
  started ??= start();
  return started;
}

export const closeGateway = async () => (await started)?.close();

function machineWithoutServer() {
  const id = `fuzz-${machines++ % 8}`;
  const connected = {};
  const connect = async (request, sink) => {
    sink.resized(new Framebuffer({ width: 64, height: 48 }));
    const channels = new Map();
    for (const channel of request.staticChannels) channels.set(channel.name, channel);
    for (const channel of channels.values()) channel.activated(ignore);
    for (const listener of request.dynamicChannels) channels.set(listener.name, listener.opened(ignore));
    Object.assign(connected, { sink, channels });
    return {
      security: 'tls',
      isVirtualBox: true,
      input: new RfbInput(ignore),
      setFastUpdates: ignore,
      requestSize: async () => {},
    };
  };
  const summary = { id, name: id, kind: 'target', state: 'unknown', console: { available: true } };
  return { machine: { summary, screen: { connect } }, connected };
}

function join(consoles, machine, principal) {
  const socket = Object.assign(new EventEmitter(), { protocol: RELAY_PROTOCOL, bufferedAmount: 0 });
  const opened = new Promise((resolve) => {
    socket.send = (message) => {
      const { code } = message[0] === failedMessage.type ? failedMessage.decode(message) : {};
      if (code === 'internal-error') errors.push(code);
      resolve();
    };
  });
  consoles.serve(
    Object.assign(socket, { ping: ignore, close: ignore, terminate: ignore }),
    principal,
    machine,
  );
  const send = (message) => socket.emit('message', message, true);
  send(openMessage.encode({ monitor: 1 }));
  return opened.then(() => ({ send, close: () => socket.emit('close') }));
}

/** Two people and the guest's channels take turns at a console with all the gateway's features. */
async function run(input) {
  const gateway = await sharedGateway();
  const { machine, connected } = machineWithoutServer();
  const viewers = [];
  for (const person of PEOPLE) viewers.push(await join(gateway.parts.consoles, machine, person));
  const ways = [
    ...viewers.map((viewer) => viewer.send),
    ...CHANNELS.map((name) => (message) => connected.channels.get(name).receive(message)),
  ];
  try {
    for (const message of input) route(message, ways);
    await turn();
  } finally {
    for (const viewer of viewers) viewer.close();
    connected.sink.lost(FAILED);
  }
  if (errors.splice(0).length > 0) throw gateway.lastError();
}

function seeds() {
  const offer = offerMessage.encode({ id: 1, text: deflateSync('t\0\0\0') });
  const completion = { offer: 0, opening: 1, handle: 1, status: 'ok', written: 0, data: Buffer.alloc(18) };
  const [negotiate, list, ...requests] = guestSeeds.usb;
  const blanks = new Map(blankMessages().map((message) => [message[0], message]));
  return [
    ...[...blanks.values()].map((message) => [...from(Way.owner, message), ...from(Way.guest, message)]),
    [
      ...from(Way.owner, offer),
      ...from(Way.clipboard, ...guestSeeds.clipboard),
      ...from(Way.owner, bytes('34', u32(1), '00')),
    ],
    [...from(Way.guest, bytes('4001')), ...from(Way.sound, ...guestSeeds.sound)],
    [
      ...from(Way.microphone, ...guestSeeds.microphone),
      ...from(Way.owner, voiceMessage.encode({ id: 2, pcm: Buffer.alloc(300) }), bytes('44')),
    ],
    [
      ...from(Way.owner, bytes('50', Buffer.alloc(40))),
      ...from(Way.usb, negotiate, list, ...requests),
      ...from(Way.owner, pieceMessage.encode({ last: true, data: completionMessage.encode(completion) })),
    ],
    [
      ...from(Way.touch, ...guestSeeds.touch),
      ...from(
        Way.owner,
        keyDownMessage.encode({ key: 'KeyA', locks: { caps: true } }),
        touchMessage.encode({ contacts: [{ id: 1, x: 2, y: 3 }] }),
        playMessage.encode({ chords: [['ShiftLeft', 'KeyB'], 'é'], text: true }),
      ),
    ],
    [
      ...from(Way.guest, sayMessage.encode({ text: 'é'.repeat(400) }), bytes('8801')),
      ...from(Way.owner, bytes('8a', u32(2))),
    ],
  ];
}

export const consoleTargets = { console: { seededRuns: 100, seeds, run } };
