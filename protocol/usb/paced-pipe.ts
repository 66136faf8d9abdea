import { ProtocolError } from '../bytes/protocol-error.ts';
import { Writer } from '../bytes/writer.ts';
import type { Message } from '../relay/message.ts';
import { MAX_BACKLOG_BYTES, MAX_TRANSFER_MESSAGE_BYTES } from './limits.ts';
import { PIECE_BYTES, pieceMessage, type Relay, receiptMessage } from './messages.ts';

/** The most USB data that a frame or a key press can find ahead of it on the socket. */
export const WINDOW_BYTES = 512 * 1024;

export const TOO_SLOW = 'The connection could not keep up with the guest. Try again on a faster one.';

const RECEIPT_EVERY_BYTES = WINDOW_BYTES / 4;
const MAX_MESSAGE_BYTES = MAX_TRANSFER_MESSAGE_BYTES + 64;

/** Tiny pieces have a price too, so that their number is bounded with their bytes. */
const costOf = (data: Uint8Array) => data.length + 256;

/** Carries messages of any size over a socket that the picture and the keyboard use too. */
export class PacedPipe {
  readonly #relay: Relay;
  readonly #receive: (message: Uint8Array) => void;
  readonly #waiting: { last: boolean; data: Uint8Array }[] = [];
  #backlog = 0;
  #underway = 0;
  #arriving: Writer | undefined;
  #owed = 0;
  /** Fresh memory for each transfer costs more than filling it. No waiting piece lies in this. */
  #spare: Writer | undefined;

  constructor(relay: Relay, receive: (message: Uint8Array) => void) {
    this.#relay = relay;
    this.#receive = receive;
    relay.on(pieceMessage, ({ last, data }) => this.#assemble(last, data));
    relay.on(receiptMessage, ({ cost }) => {
      if (cost > this.#underway) throw new ProtocolError('USB receipt', 'it is for more than was sent');
      this.#underway -= cost;
      this.#flush();
    });
  }

  /** False, with nothing sent, if too much already waits for the other end to catch up. */
  send<T>(message: Message<T>, values: T): boolean {
    const writer = this.#spare ?? new Writer();
    this.#spare = undefined;
    const bytes = message.encode(values, writer);
    if (this.#backlog + bytes.length > MAX_BACKLOG_BYTES) return false;
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      const data = bytes.subarray(at, at + PIECE_BYTES);
      this.#waiting.push({ data, last: at + PIECE_BYTES >= bytes.length });
      this.#backlog += costOf(data);
    }
    this.#flush();
    if (this.#waiting.length === 0 && bytes.length <= PIECE_BYTES) this.#spare = writer;
    return true;
  }

  #flush(): void {
    for (let piece = this.#waiting[0]; piece; piece = this.#waiting[0]) {
      const cost = costOf(piece.data);
      if (this.#underway + cost > WINDOW_BYTES) return;
      this.#waiting.shift();
      this.#backlog -= cost;
      this.#underway += cost;
      this.#relay.send(pieceMessage, piece);
    }
  }

  #assemble(last: boolean, data: Uint8Array): void {
    this.#owed += costOf(data);
    if (this.#owed >= RECEIPT_EVERY_BYTES) {
      const cost = this.#owed;
      this.#owed = 0;
      this.#relay.send(receiptMessage, { cost });
    }

    if ((this.#arriving?.length ?? 0) + data.length > MAX_MESSAGE_BYTES) {
      throw new ProtocolError('USB piece', `the whole is over the limit of ${MAX_MESSAGE_BYTES} bytes`);
    }
    if (!last) {
      this.#arriving = (this.#arriving ?? new Writer(2 * data.length)).bytes(data);
      return;
    }
    const message = this.#arriving?.bytes(data).finish() ?? data;
    this.#arriving = undefined;
    this.#receive(message);
  }
}
