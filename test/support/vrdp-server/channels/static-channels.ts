import { ProtocolError } from '../../../../protocol/bytes/protocol-error.ts';
import { Reader } from '../../../../protocol/bytes/reader.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import { ChunkFlag, chunksOf } from '../../../../protocol/rdp/channels/static-channels.ts';
import { FIRST_STATIC_CHANNEL } from '../connection/conference.ts';
import type { Link } from '../connection/link.ts';

export const MAX_MESSAGE_BYTES = 64 * 1024 * 1024;

/** The server's way out on one channel. Both methods lose the message during a reactivation. */
export interface ChannelPort {
  send(message: Uint8Array): void;
  /** Waits for the next flush, and is also lost if the guest changes mode before that. */
  queue(message: Uint8Array): void;
}

export interface ServerChannel {
  /** After each Font List, which is when the server makes its offers. */
  activated(): void;
  receive(message: Reader): void;
}

interface Slot {
  readonly name: string;
  readonly channel: ServerChannel;
  readonly partial: Writer;
}

/** One client's static channels (MS-RDPBCGR 3.1.5.2). */
export class StaticChannels {
  readonly #link: Link;
  readonly #names: readonly string[];
  readonly #slots = new Map<number, Slot>();
  #queue: { id: number; message: Uint8Array }[] = [];
  #active = false;

  constructor(link: Link, names: readonly string[]) {
    this.#link = link;
    this.#names = names;
  }

  get active(): boolean {
    return this.#active;
  }

  /** Serves a channel, if the client asked for it. */
  open<T extends ServerChannel>(name: string, create: (port: ChannelPort) => T): T | undefined {
    if (!this.#names.includes(name)) return undefined;
    const id = FIRST_STATIC_CHANNEL + this.#names.indexOf(name);
    const channel = create({
      send: (message) => this.#active && this.#send(id, message),
      queue: (message) => this.#active && this.#queue.push({ id, message }),
    });
    this.#slots.set(id, { name, channel, partial: new Writer() });
    return channel;
  }

  activate(): void {
    this.#active = true;
    for (const { channel } of this.#slots.values()) channel.activated();
  }

  deactivate(): void {
    this.#active = false;
    this.#queue = [];
  }

  flush(): void {
    for (const { id, message } of this.#queue.splice(0)) this.#send(id, message);
  }

  receive(id: number, chunk: Reader): void {
    const slot = this.#slots.get(id);
    if (!slot) return;
    chunk.skip(4);
    const flags = chunk.u32();
    if (flags & ChunkFlag.first) slot.partial.clear();
    if (slot.partial.bytes(chunk.rest()).length > MAX_MESSAGE_BYTES) throw chunk.error('message too long');
    if (!(flags & ChunkFlag.last)) return;
    try {
      slot.channel.receive(new Reader(slot.partial.finish().slice(), slot.name));
    } catch (error) {
      // VirtualBox drops a malformed channel message and carries on.
      if (!(error instanceof ProtocolError)) throw error;
    }
  }

  #send(id: number, message: Uint8Array): void {
    for (const chunk of chunksOf(message)) this.#link.send(chunk, id);
  }
}
