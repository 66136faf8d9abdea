import type { Socket } from 'node:net';
import { type SecureContext, TLSSocket } from 'node:tls';
import { ProtocolError } from '../../../../protocol/bytes/protocol-error.ts';
import { Reader } from '../../../../protocol/bytes/reader.ts';
import { X224_DATA_HEADER } from '../../../../protocol/rdp/connection/mcs.ts';
import { tpkt } from '../../../../protocol/rdp/connection/negotiation.ts';
import { TPKT_HEADER_BYTES, TPKT_VERSION } from '../../../../protocol/rdp/framing.ts';

export const MAX_PACKET_BYTES = 16384;

/** How long a client gets to read the last packets and hang up. */
const LINGER_MS = 1000;

/** The client has hung up. */
export class Disconnected extends Error {}

/** One client's socket, as a sequence of slow-path packets (MS-RDPBCGR 2.2.1.1). */
export class Transport {
  readonly closed: Promise<void>;
  #socket: Socket;
  #input: Buffer = Buffer.alloc(0);
  #wake = () => {};

  constructor(socket: Socket) {
    this.#socket = socket.setNoDelay();
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()));
    this.#listen();
  }

  /** The client is not reading as fast as we write. */
  get blocked(): boolean {
    return this.#socket.writableNeedDrain;
  }

  startTls(secureContext: SecureContext): void {
    this.#socket.removeAllListeners('data');
    this.#socket = new TLSSocket(this.#socket, { isServer: true, secureContext });
    this.#listen();
  }

  /** The next packet, from its X.224 header on. */
  async readPacket(): Promise<Reader> {
    for (;;) {
      const packet = this.#takePacket();
      if (packet) return new Reader(packet, 'client packet');
      if (this.#socket.destroyed) throw new Disconnected();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }

  async readMcs(): Promise<Reader> {
    const packet = await this.readPacket();
    packet.skip(X224_DATA_HEADER.length);
    return packet;
  }

  write(bytes: Uint8Array): void {
    if (this.#socket.writable) this.#socket.write(bytes);
  }

  writePacket(...parts: ArrayLike<number>[]): void {
    this.write(tpkt(...parts));
  }

  writeMcs(...parts: ArrayLike<number>[]): void {
    this.writePacket(X224_DATA_HEADER, ...parts);
  }

  /** Closes after what has been written. */
  end(): void {
    this.#socket.removeAllListeners('data').end();
    const timer = setTimeout(() => this.destroy(), LINGER_MS);
    void this.closed.then(() => clearTimeout(timer));
  }

  destroy(): void {
    this.#socket.destroy();
  }

  #listen(): void {
    this.#socket
      .on('data', (chunk: Buffer) => {
        this.#input = Buffer.concat([this.#input, chunk]);
        this.#wake();
      })
      .on('error', () => this.destroy())
      .on('close', () => this.#wake());
  }

  #takePacket(): Uint8Array | undefined {
    while (this.#input.length >= TPKT_HEADER_BYTES) {
      const input = this.#input;
      const slowPath = input[0] === TPKT_VERSION;
      const length = slowPath ? input.readUInt16BE(2) : fastPathLength(input);
      if (input[0] === 0 || length <= TPKT_HEADER_BYTES || length > MAX_PACKET_BYTES) {
        throw new ProtocolError('client packet', `cannot start with ${input[0]} and have ${length} bytes`);
      }
      if (input.length < length) break;
      this.#input = input.subarray(length);
      // VirtualBox discards fast-path input.
      if (slowPath) return input.subarray(TPKT_HEADER_BYTES, length);
    }
    return undefined;
  }
}

const fastPathLength = (packet: Buffer) => (packet[1]! & 0x80 ? packet.readUInt16BE(1) & 0x7fff : packet[1]!);
