import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { connect, createServer, type TLSSocket } from 'node:tls';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type Address, formatAddress } from '../../config/address.ts';
import { ConfigError } from '../../config/config-error.ts';
import { HEADERS_TIMEOUT_MS, MAX_CONNECTIONS } from '../http/listener.ts';

/**
 * Each end proves that it knows the listener's key, so there is no certificate to manage. The version is
 * fixed, since in TLS 1.3 a server may pass over the key and show a certificate instead.
 */
const TLS = { minVersion: 'TLSv1.2', maxVersion: 'TLSv1.2', ciphers: 'ECDHE-PSK-CHACHA20-POLY1305' } as const;
const IDENTITY = 'vrdp-web link 1';
const MAX_LINE_BYTES = 16 * 1024 * 1024;
const NEWLINE = 0x0a;

/** What a gateway announces in the store. The key is new at each start. */
export interface LinkAddress extends Address {
  readonly key: string;
}

/** A connection opens with one line of JSON each way. `greeted` writes the second. */
export async function listenForLinks<Greeting>(
  { host, port }: Address,
  lifetime: Lifetime,
  greeted: (greeting: Greeting, socket: TLSSocket) => void | Promise<void>,
): Promise<LinkAddress> {
  const key = randomBytes(32);
  const server = createServer({
    ...TLS,
    noDelay: true,
    handshakeTimeout: HEADERS_TIMEOUT_MS,
    pskCallback: (_socket, identity) => (identity === IDENTITY ? key : null),
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.on('connection', (socket: Socket) => closeWith(lifetime, socket));
  server.on('tlsClientError', (_error, socket) => socket.destroy());
  server.on('secureConnection', (socket) => {
    socket.on('error', () => socket.destroy());
    readLine<Greeting>(socket)
      .then((greeting) => greeted(greeting, socket))
      .catch(() => socket.destroy());
  });

  await once(server.listen(port, host), 'listening').catch(({ code }) => {
    throw new ConfigError(
      `The link cannot listen on ${formatAddress({ host, port })} (${code}). Give --link an address of this computer, and a free port.`,
    );
  });
  lifetime.add(() => server.close());
  return { host, port: (server.address() as AddressInfo).port, key: key.toString('base64url') };
}

/** The socket lasts no longer than the lifetime. The time is for the reply. */
export async function dialLink<Reply>(
  { host, port, key }: LinkAddress,
  greeting: object,
  lifetime: Lifetime,
  timeoutMs: number,
) {
  const socket = connect({
    ...TLS,
    host,
    port,
    pskCallback: () => ({ identity: IDENTITY, psk: Buffer.from(key, 'base64url') }),
    checkServerIdentity: () => undefined,
  });
  socket.setNoDelay().on('error', () => socket.destroy());
  closeWith(lifetime, socket);
  socket.once('secureConnect', () => writeLine(socket, greeting));
  const deadline = setTimeout(() => socket.destroy(), timeoutMs);
  return { socket, reply: await readLine<Reply>(socket).finally(() => clearTimeout(deadline)) };
}

export const writeLine = (socket: Socket, value: object): void =>
  void socket.write(`${JSON.stringify(value)}\n`);

function closeWith(lifetime: Lifetime, socket: Socket): void {
  const open = lifetime.child();
  open.add(() => socket.destroy());
  socket.once('close', () => open.end());
}

/** The ends take turns, so nothing follows a line until it has been acted on. */
async function readLine<T>(socket: Socket): Promise<T> {
  const chunks: Buffer[] = [];
  let length = 0;
  await new Promise<void>((resolve, reject) => {
    const take = (chunk: Buffer) => {
      chunks.push(chunk);
      length += chunk.length;
      if (length > MAX_LINE_BYTES) return void socket.destroy(new Error('the message is too long'));
      if (chunk.at(-1) !== NEWLINE) return;
      socket.off('data', take);
      resolve();
    };
    socket.on('data', take).once('error', reject);
    socket.once('close', () => reject(new Error('no answer')));
  });
  return JSON.parse(Buffer.concat(chunks).toString());
}
