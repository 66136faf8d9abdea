import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { deflateSync } from 'node:zlib';
import { chromium } from '@playwright/test';
import { jpeg } from '../../../gateway/channels/picture/jpeg.ts';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { encodeDib } from '../../../protocol/clipboard/dib.ts';
import * as clipboard from '../../../protocol/clipboard/messages.ts';
import * as input from '../../../protocol/input/messages.ts';
import { frameMessage, shownMessage } from '../../../protocol/picture/messages.ts';
import { recordingMessage } from '../../../protocol/recording/messages.ts';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';
import { echoMessage, openedMessage } from '../../../protocol/relay/session-messages.ts';
import * as sharing from '../../../protocol/sharing/messages.ts';
import * as sound from '../../../protocol/sound/messages.ts';
import { asleepMessage, resizeFailedMessage } from '../../../protocol/view/messages.ts';
import { chromiumOptions } from '../../support/browser.ts';
import { photoPicture } from '../../support/pictures.ts';
import { bytes } from './bytes.ts';
import { frameSeeds } from './pictures.ts';

const ELEMENT = new URL('../../../dist/web/embed/vrdp-console.classic.js', import.meta.url);

let browser;
let opened;
const errors = [];

async function open() {
  browser = await chromium.launch(chromiumOptions);
  const page = await browser.newPage();
  page.on('pageerror', (error) => errors.push(error));
  // Nothing leaves the browser. The name only makes the page a secure context.
  await page.route('http://**', (route) => route.fulfill({ contentType: 'text/html', body: '<body>' }));
  await page.goto('http://localhost/');
  // tsx, which runs the long search, wraps the functions inside `feed` in this.
  await page.addScriptTag({ content: 'const __name = (named) => named;' });
  await page.addScriptTag({ path: fileURLToPath(ELEMENT) });
  return page;
}

export const closeBrowser = () => browser?.close();

/** Runs in the page: a new element gets the messages, in the hands of someone who fetches each copy. */
async function feed({ messages, frameType, shownType }) {
  let socket;
  let frameIsDone = () => {};
  window.WebSocket = class extends EventTarget {
    static OPEN = 1;
    readyState = 1;
    bufferedAmount = 0;
    constructor() {
      super();
      socket = this;
    }
    send(message) {
      if (message[0] === shownType) frameIsDone();
    }
    close() {
      this.readyState = 3;
      frameIsDone();
    }
  };
  const element = document.body.appendChild(document.createElement('vrdp-console'));
  const actions = [];
  const attempt = (action) => actions.push(action.catch(() => {}));
  element.clipboard.addEventListener('change', () => attempt(element.clipboard.read()));
  element.on('statechange', (state) => state === 'connected' && attempt(element.keyboard.sendKeys('KeyA')));
  element.setAttribute('machine', 'fuzz');
  element.connect();

  for (const text of messages) {
    if (socket.readyState !== WebSocket.OPEN) break;
    const message = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    const isFrame = message[0] === frameType && element.state === 'connected';
    const done = new Promise((resolve) => {
      frameIsDone = resolve;
    });
    socket.dispatchEvent(new MessageEvent('message', { data: message.buffer }));
    await (isFrame ? done : scheduler.yield());
  }
  const { failure } = element;
  element.disconnect();
  element.remove();
  await Promise.all(actions);
  return failure?.message;
}

async function run(messages) {
  opened ??= open();
  const failure = await (await opened).evaluate(feed, {
    messages: messages.map((message) => message.toString('base64')),
    frameType: frameMessage.type,
    shownType: shownMessage.type,
  });
  if (errors.length > 0) throw errors.splice(0)[0];
  if (failure !== undefined) throw new ProtocolError('page', failure);
}

function seeds() {
  const session = (...list) =>
    [[openedMessage, { permissions: PERMISSIONS, security: 'tls' }], ...list].map((each) =>
      Array.isArray(each) ? bytes(each[0].encode(each[1])) : each,
    );
  const photo = photoPicture({ width: 8, height: 8 });
  const frames = jpeg ? frameSeeds([jpeg.encode(photo, photo.bounds, 50)]) : [];
  const position = { x: 3, y: 2 };
  const format = { sampleRate: 22_050, channels: 2, bits: 16 };
  const people = [1, 2].map((id) => ({ id, name: '<b>Zoë', you: id === 1, inControl: id === 2 }));
  const copies = ['t\0\0\0', '<i>', encodeDib({ width: 2, height: 2 }, Buffer.alloc(16, 9))];
  return [
    session(
      ...frames,
      [
        input.pointerShapeMessage,
        { slot: 1, shape: { width: 1, height: 2, hotspot: position, rgba: Buffer.alloc(8, 9) } },
      ],
      [input.pointerShapeMessage, { slot: 0 }],
      [asleepMessage, { asleep: true }],
      [resizeFailedMessage, { reason: 'No.' }],
    ),
    session(
      [sharing.presenceMessage, { people, waiting: [{ id: 'a', name: 'Guest' }], onlookers: [1] }],
      [sharing.controlMessage, { yours: false }],
      [sharing.controllerPointerMessage, { position }],
      [sharing.pointedMessage, { person: 2, position }],
      [sharing.saidMessage, { person: 2, name: 'Zoë', text: 'Hi', secondsAgo: 5 }],
      [sharing.sharingRefusedMessage, { reason: 'No.' }],
      [recordingMessage, { active: true, startedBy: 'Zoë', problem: 'The disk is full.' }],
    ),
    session(
      [clipboard.clipboardAvailableMessage, { available: true }],
      [clipboard.copiedMessage, { by: 'guest', formats: clipboard.CLIPBOARD_FORMATS }],
      ...copies.map((copy, at) => [clipboard.fetchResultMessage, { id: at + 1, data: deflateSync(copy) }]),
      [clipboard.offerResultMessage, { id: 1, taken: true }],
    ),
    session(
      [sound.soundMessage, { format, pcm: Buffer.alloc(16, 7) }],
      [sound.recordingMessage, { recording: { id: 1, format } }],
      [input.playedMessage, { count: 1 }],
      [input.touchOfferMessage, { available: true }],
      [input.unicodeOfferMessage, {}],
      [input.inputDroppedMessage, {}],
      [echoMessage, { id: 7 }],
    ),
  ];
}

export const pageTargets = {
  page: {
    unavailable: !existsSync(chromiumOptions.executablePath ?? chromium.executablePath()),
    seededRuns: 40,
    seeds,
    run,
  },
};
