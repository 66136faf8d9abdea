import { Reader } from '../../bytes/reader.ts';
import { fromUtf8, untilNul } from '../../bytes/text.ts';
import { Writer } from '../../bytes/writer.ts';
import { Lifetime } from '../../events/lifetime.ts';
import type { DynamicChannel, DynamicChannelListener, SendMessage, StaticChannel } from './channel.ts';
import { Reassembly } from './reassembly.ts';

export const MAX_DYNAMIC_CHANNELS = 256;

/** MS-RDPEDYC 2.2, in the high half of the first byte. */
export const Command = { create: 0x10, first: 0x20, data: 0x30, close: 0x40, capabilities: 0x50 } as const;
const PDU_BYTES = 1600;
/** The last version without compression, and the first that Windows takes. */
const MAX_VERSION = 2;
const Status = { accepted: 0, noListener: 0xc0000001 } as const;

/**
 * VirtualBox offers these again at every activation, and has only 254 ids, each taken until the client
 * closes it. So a refused one is closed too, and an accepted one replaces its predecessor.
 */
const REOFFERED = new Set(['UTCINFO', 'RVIDEOIN', 'Microsoft::Windows::RDS::Input']);

interface Route {
  readonly listener: DynamicChannelListener;
  readonly channel: DynamicChannel;
  readonly lifetime: Lifetime;
  incoming?: Reassembly | undefined;
}

/** `drdynvc`, the static channel that carries the dynamic ones (MS-RDPEDYC). */
export class DynamicChannels implements StaticChannel {
  readonly name = 'drdynvc';
  /** Some servers exceed the 1600 bytes that the specification allows. */
  readonly maxMessageBytes = 65_536;
  readonly #listeners: readonly DynamicChannelListener[];
  readonly #routes = new Map<number, Route>();
  #send: SendMessage = () => {};
  /** Closing a predecessor makes VirtualBox forget its successor's id, and write 0 instead. */
  #successorId = 0;

  constructor(listeners: readonly DynamicChannelListener[]) {
    this.#listeners = listeners;
  }

  activated(send: SendMessage): void {
    this.#send = send;
  }

  receive(message: Uint8Array): void {
    const pdu = new Reader(message, 'dynamic channel PDU');
    const header = pdu.u8();
    const command = header & 0xf0;
    if (command === Command.capabilities) {
      pdu.skip(1);
      this.#send(Uint8Array.of(Command.capabilities, 0, Math.min(pdu.u16(), MAX_VERSION), 0));
      return;
    }

    const id = readNumber(pdu, header);
    if (command === Command.create) this.#create(id, untilNul(fromUtf8(pdu.rest())));
    else if (command === Command.close && this.#routes.has(id)) this.#close(id);
    else if (command === Command.first) this.#collect(id, readNumber(pdu, header >> 2), pdu);
    else if (command === Command.data) this.#collect(id, undefined, pdu);
  }

  closed(): void {
    for (const id of this.#routes.keys()) this.#forget(id);
  }

  /** A length comes with the first of several pieces. */
  #collect(id: number, length: number | undefined, piece: Reader): void {
    const route = this.#routes.get(id) ?? (id === 0 ? this.#routes.get(this.#successorId) : undefined);
    if (!route) return;
    const continued = length === undefined ? route.incoming : undefined;
    const incoming = continued ?? new Reassembly(length ?? piece.remaining, route.listener.maxMessageBytes);
    incoming.add(piece.rest());
    route.incoming = incoming.complete ? undefined : incoming;
    if (incoming.message) route.channel.receive(incoming.message);
  }

  #create(id: number, name: string): void {
    const answer = (status: number) => this.#send(pduHeader(Command.create, id).u32(status).finish());
    const listener = this.#listeners.find((each) => each.name === name);
    this.#forget(id);
    if (!listener || this.#routes.size >= MAX_DYNAMIC_CHANNELS) {
      answer(Status.noListener);
      if (REOFFERED.has(name)) this.#close(id);
      return;
    }

    for (const [otherId, other] of REOFFERED.has(name) ? this.#routes : []) {
      if (other.listener !== listener) continue;
      this.#close(otherId);
      this.#successorId = id;
    }
    answer(Status.accepted);
    // Once the channel has closed, its id may be another's.
    const lifetime = new Lifetime();
    const channel = listener.opened((message) => {
      if (!lifetime.ended) for (const pdu of dataPdus(id, message)) this.#send(pdu);
    });
    lifetime.add(() => channel.closed());
    this.#routes.set(id, { listener, channel, lifetime });
  }

  #close(id: number): void {
    this.#send(pduHeader(Command.close, id).finish());
    this.#forget(id);
  }

  #forget(id: number): void {
    const route = this.#routes.get(id);
    this.#routes.delete(id);
    route?.lifetime.end();
  }
}

/** MS-RDPEDYC 2.2.3: one message, in as many PDUs as it takes. */
export function* dataPdus(id: number, message: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < message.length; ) {
    let pdu = pduHeader(Command.data, id);
    if (at === 0 && pdu.length + message.length > PDU_BYTES) {
      pdu = writeNumber(pduHeader(Command.first | (sizeCode(message.length) << 2), id), message.length);
    }
    const piece = message.subarray(at, at + PDU_BYTES - pdu.length);
    yield pdu.bytes(piece).finish();
    at += piece.length;
  }
}

/** Ids and lengths take one, two or four bytes, as two bits of the header say. */
const sizeCode = (value: number) => (value <= 0xff ? 0 : value <= 0xffff ? 1 : 2);

export const readNumber = (pdu: Reader, code: number): number =>
  (code & 3) === 0 ? pdu.u8() : (code & 3) === 1 ? pdu.u16() : pdu.u32();

const writeNumber = (pdu: Writer, value: number) =>
  value <= 0xff ? pdu.u8(value) : value <= 0xffff ? pdu.u16(value) : pdu.u32(value);

const pduHeader = (command: number, id: number) => writeNumber(new Writer().u8(command | sizeCode(id)), id);
