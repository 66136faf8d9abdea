import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:net';
import { OWNER } from '../../../gateway/core/access/owner.ts';
import { ViewerSocket } from '../../../gateway/core/consoles/viewer-socket.ts';
import { dialPort } from '../../../gateway/services/serial/dial.ts';
import { HISTORY_BYTES, SharedPort } from '../../../gateway/services/serial/shared-port.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { echoMessage, failedMessage } from '../../../protocol/relay/session-messages.ts';
import * as serial from '../../../protocol/serial/messages.ts';
import { MAX_WAITING_INPUT_BYTES, SerialSocket } from '../../../web/app/serial/serial-socket.ts';
import { bytes, from, ignore, route, turn } from './bytes.ts';

const Way = { typist: 0, watcher: 1, guest: 2 };
const WATCHER = { ...OWNER, can: (what) => what === 'serial' };
const ATTACH = serial.attachMessage.encode({});

let listening;

function listen() {
  const server = createServer((socket) => socket.on('error', ignore).setNoDelay().resume());
  return once(server.listen(0, '127.0.0.1').unref(), 'listening').then(() => server);
}

/** Two viewers and the guest take turns at a port. A third viewer behaves, and must get all of the output. */
async function sharePort(input, allow) {
  allow(HISTORY_BYTES);
  listening ??= listen();
  const server = await listening;
  const errors = [];
  const log = { info: ignore, warn: ignore, debug: ignore, error: ({ err }) => errors.push(err) };
  const lifetime = new Lifetime();
  const open = (attempt) => dialPort({ host: '127.0.0.1', port: server.address().port }, attempt);
  const port = new SharedPort({ open, lifetime, log });

  function join(principal, received = ignore) {
    const socket = Object.assign(new EventEmitter(), { protocol: RELAY_PROTOCOL, bufferedAmount: 0 });
    Object.assign(socket, { send: received, ping: ignore, close: ignore, terminate: ignore });
    const viewer = new ViewerSocket(socket, principal, {}, lifetime.child(), log, { record: ignore });
    viewer.onOpening(serial.attachMessage, (request) => port.admit(viewer, request));
    return (message) => socket.emit('message', message, true);
  }

  const [written, shown] = [[], []];
  const witness = new EventEmitter();
  const sendAsWitness = join(WATCHER, (message) => {
    if (message[0] === serial.statusMessage.type) witness.emit('status');
    if (message[0] !== serial.outputMessage.type) return;
    const { data } = serial.outputMessage.decode(message);
    shown.push(data);
    queueMicrotask(() => sendAsWitness(serial.shownMessage.encode({ count: data.length })));
    witness.emit('output');
  });
  sendAsWitness(ATTACH);
  const [[guest]] = await Promise.all([once(server, 'connection'), once(witness, 'status')]);

  const total = (pieces) => pieces.reduce((sum, piece) => sum + piece.length, 0);
  const print = (output) => written.push(output) && guest.write(output);
  const ways = [join(OWNER), join(WATCHER), print];
  try {
    for (const message of input) {
      // Output is gathered for some milliseconds, so a run of it is waited for as one.
      if (message[0] % ways.length !== Way.guest) await caughtUp();
      route(message, ways);
    }
    await caughtUp();
  } finally {
    lifetime.end();
    guest.destroy();
  }
  if (errors.length > 0) throw errors[0];
  if (!Buffer.concat(shown).equals(Buffer.concat(written))) throw new Error('A viewer got other output');

  async function caughtUp() {
    while (total(shown) < total(written)) await once(witness, 'output');
  }
}

/** The page's end, with someone who types after each message. */
async function followPort(input, allow) {
  allow(input.length * MAX_WAITING_INPUT_BYTES);
  const listeners = [];
  const socket = {
    readyState: 1,
    send: ignore,
    close: ignore,
    addEventListener: (type, listener) => type === 'message' && listeners.push(listener),
  };
  const lifetime = new Lifetime();
  const restore = replaceGlobals({
    document: { baseURI: 'http://localhost/' },
    WebSocket: Object.assign(new Proxy(class {}, { construct: () => socket }), { OPEN: 1 }),
  });
  try {
    const link = new SerialSocket('serial', async () => {}, lifetime);
    for (const message of input) {
      for (const listener of listeners) listener({ data: Uint8Array.from(message).buffer });
      link.type(new Uint8Array(serial.INPUT_WINDOW_BYTES));
    }
  } finally {
    await turn();
    lifetime.end();
    restore();
  }
}

function replaceGlobals(values) {
  const before = Object.fromEntries(Object.keys(values).map((name) => [name, globalThis[name]]));
  Object.assign(globalThis, values);
  return () => Object.assign(globalThis, before);
}

export const serialTargets = {
  'serial-gateway': {
    refusals: [],
    seededRuns: 80,
    seeds: () => [
      [
        ...from(Way.guest, Buffer.from('login: é\r\n')),
        ...from(
          Way.typist,
          ATTACH,
          serial.inputMessage.encode({ data: Buffer.from('root\r') }),
          serial.shownMessage.encode({ count: 4 }),
          echoMessage.encode({ id: 1 }),
        ),
        ...from(
          Way.watcher,
          serial.attachMessage.encode({ resume: { stream: 1, position: 2 } }),
          serial.inputMessage.encode({ data: Buffer.from('x') }),
        ),
        ...from(Way.guest, Buffer.from('Password: ')),
      ],
    ],
    run: sharePort,
  },

  // Nothing catches what its listeners throw, so not even a typed error may leave them.
  'serial-page': {
    refusals: [],
    seeds: () => [
      [
        serial.attachedMessage.encode({ stream: 7, mayType: true }),
        serial.statusMessage.encode({}),
        serial.outputMessage.encode({ start: 0, answer: true, data: Buffer.from('login: ') }),
        serial.takenMessage.encode({ count: 100 }),
        serial.outputMessage.encode({ start: 90, data: Buffer.from('é') }),
        serial.statusMessage.encode({ problem: { message: 'Closed.', nextStep: 'Wait.' } }),
        failedMessage.encode({ code: 'not-allowed', message: 'No.', nextStep: 'Ask.' }),
      ].map((message) => bytes(message)),
    ],
    run: followPort,
  },
};
