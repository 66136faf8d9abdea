import { WebSocket } from 'ws';
import { plainLine } from '../../../protocol/bytes/text.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { failedMessage, openedMessage, openMessage } from '../../../protocol/relay/session-messages.ts';
import { PIECE_BYTES, type Relay } from '../../../protocol/usb/messages.ts';
import { watchSocket } from '../../core/http/watch-socket.ts';

const HANDSHAKE_TIMEOUT_MS = 15_000;
const MAX_MESSAGE_BYTES = 2 * PIECE_BYTES;
const NEW_LINK = "Get a new link from the console's USB menu.";

/** What the USB menu hands out: the address of a machine's USB socket, with a secret after `#`. */
interface UsbLink {
  readonly url: URL;
  readonly secret: string;
}

export function parseLink(text: string): UsbLink {
  const url = URL.parse(text);
  const secret = url?.hash.slice(1) ?? '';
  if (!url || !/^https?:$/.test(url.protocol) || !url.pathname.endsWith('/usb') || !/^[\w-]+$/.test(secret)) {
    throw new Error("That is not a USB link. Copy the whole of one from the console's USB menu, in quotes.");
  }
  url.hash = '';
  return { url, secret };
}

/** Calls `opened` once the console is live. Resolves when the lifetime ends, and rejects if the socket does first. */
export function connectToGateway(
  link: UsbLink,
  lifetime: Lifetime,
  opened: (relay: Relay) => void,
): Promise<void> {
  const socket = new WebSocket(link.url, RELAY_PROTOCOL, {
    headers: { authorization: `Bearer ${link.secret}` },
    handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
    maxPayload: MAX_MESSAGE_BYTES,
  });
  const handlers = new Map<number, (bytes: Uint8Array) => void>();
  const relay: Relay = {
    lifetime,
    on: (message, handler) => handlers.set(message.type, (bytes) => handler(message.decode(bytes))),
    send: (message, values) => socket.send(message.encode(values)),
  };

  return new Promise((resolve, reject) => {
    const fail = (why: string) => {
      reject(new Error(why));
      lifetime.end();
    };
    lifetime.add(() => {
      resolve();
      socket.terminate();
    });
    relay.on(openedMessage, () => opened(relay));
    relay.on(failedMessage, (failure) => fail(explainFailure(failure)));

    socket.on('unexpected-response', (_request, { statusCode }) => fail(explainRefusal(statusCode)));
    socket.on('error', ({ message, code }: NodeJS.ErrnoException) =>
      fail(`The gateway at ${link.url.host} cannot be reached (${message || code}). Check the network.`),
    );
    socket.on('close', () => fail(`The connection to the gateway was lost. ${NEW_LINK}`));
    socket.on('open', () => {
      watchSocket(socket, lifetime);
      relay.send(openMessage, {
        monitor: 1,
        credentials: undefined,
        consent: undefined,
        watchOnly: false,
        viewOnly: false,
      });
    });
    socket.on('message', (bytes: Buffer) => {
      try {
        handlers.get(bytes[0]!)?.(bytes);
      } catch (error) {
        fail(
          `The gateway sent something unreadable (${(error as Error).message}). Use its version of vrdp-web.`,
        );
      }
    });
  });
}

function explainFailure({ code, message, nextStep }: Failure): string {
  if (code === 'logon-refused')
    return `The VM refused the logon. Keep its console open in the browser. ${NEW_LINK}`;
  return plainLine(`${message} ${nextStep}`);
}

function explainRefusal(status: number | undefined): string {
  if (status === 401) return `The link has expired or has been used. ${NEW_LINK}`;
  if (status === 403)
    return "The gateway does not let this link plug in devices. Ask the gateway's operator.";
  if (status === 404) return `The gateway has no such machine. ${NEW_LINK}`;
  return `The gateway answered with status ${status}. If there is a proxy in between, let it pass WebSockets.`;
}
