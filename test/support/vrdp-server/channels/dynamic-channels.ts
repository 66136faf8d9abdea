import { Reader } from '../../../../protocol/bytes/reader.ts';
import { toUtf8 } from '../../../../protocol/bytes/text.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import { Command, dataPdus, readNumber } from '../../../../protocol/rdp/channels/dynamic-channels.ts';
import { type ChannelPort, MAX_MESSAGE_BYTES, type ServerChannel } from './static-channels.ts';

const MAX_ID = 254;

export interface DynamicPort {
  send(message: Uint8Array): void;
  close(): void;
}

export interface DynamicHandler {
  /** The client has accepted the channel. */
  opened?(port: DynamicPort): void;
  receive?(message: Reader): void;
  /** The client has closed it. */
  closed?(): void;
}

interface Slot {
  readonly name: string;
  readonly handler: DynamicHandler;
  partial?: { readonly length: number; readonly bytes: Writer } | undefined;
}

/** `drdynvc`: MS-RDPEDYC version 1, with one-byte ids. Only the client's close frees an id. */
export class DynamicChannels implements ServerChannel {
  readonly #port: ChannelPort;
  readonly #makeOffers: () => void;
  readonly #slots = new Map<number, Slot>();
  #ready = false;

  /** `makeOffers` runs once the versions are exchanged, and at every activation after that. */
  constructor(port: ChannelPort, makeOffers: () => void) {
    this.#port = port;
    this.#makeOffers = makeOffers;
  }

  get ready(): boolean {
    return this.#ready;
  }

  activated(): void {
    if (this.#ready) this.#makeOffers();
    else this.#port.send(Uint8Array.of(Command.capabilities, 0, 1, 0));
  }

  /** Does nothing when the ids have run out. */
  offer(name: string, handler: DynamicHandler): void {
    let id = 1;
    while (this.#slots.has(id)) id++;
    if (id > MAX_ID) return;
    this.#slots.set(id, { name, handler });
    this.#port.send(Uint8Array.of(Command.create, id, ...toUtf8(name), 0));
  }

  receive(pdu: Reader): void {
    const header = pdu.u8();
    const command = header & 0xf0;
    if (command === Command.capabilities) {
      if (this.#ready) return;
      this.#ready = true;
      this.#makeOffers();
      return;
    }
    const id = pdu.u8();
    const slot = this.#slots.get(id);
    if (!slot) return;
    if (command === Command.close) {
      this.#slots.delete(id);
      slot.handler.closed?.();
    } else if (command === Command.create && pdu.u32() === 0) slot.handler.opened?.(this.#portOf(id));
    else if (command === Command.data) this.#collect(slot, pdu.rest());
    else if (command === Command.first) {
      const length = readNumber(pdu, header >> 2);
      if (length > MAX_MESSAGE_BYTES) throw pdu.error('message too long');
      slot.partial = { length, bytes: new Writer() };
      this.#collect(slot, pdu.rest());
    }
  }

  #collect(slot: Slot, fragment: Uint8Array): void {
    const message = slot.partial?.bytes.bytes(fragment).finish() ?? fragment;
    if (slot.partial && message.length < slot.partial.length) return;
    slot.partial = undefined;
    slot.handler.receive?.(new Reader(message, slot.name));
  }

  #portOf(id: number): DynamicPort {
    return {
      send: (message) => this.#send(id, message),
      close: () => this.#port.send(Uint8Array.of(Command.close, id)),
    };
  }

  #send(id: number, message: Uint8Array): void {
    for (const pdu of dataPdus(id, message)) this.#port.send(pdu);
  }
}
