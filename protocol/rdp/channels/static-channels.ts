import { concatShortLived } from '../../bytes/arrays.ts';
import { Reader } from '../../bytes/reader.ts';
import { Writer } from '../../bytes/writer.ts';
import type { Channels, SendMessage, ServerMake, StaticChannel } from './channel.ts';
import { DynamicChannels } from './dynamic-channels.ts';
import { Reassembly } from './reassembly.ts';

const CHUNK_BYTES = 1600;
export const ChunkFlag = { first: 1, last: 2, showProtocol: 0x10 } as const;

/** The channels to ask for, with the one that carries the dynamic ones. */
export const staticChannelsFor = ({
  staticChannels = [],
  dynamicChannels = [],
}: Channels): StaticChannel[] => [
  ...staticChannels,
  ...(dynamicChannels.length > 0 ? [new DynamicChannels(dynamicChannels)] : []),
];

/** MS-RDPBCGR 3.1.5.2.1 */
export function* chunksOf(message: Uint8Array, showsProtocol = false): Generator<Uint8Array> {
  const header = new Writer(8);
  for (let at = 0; at < message.length; at += CHUNK_BYTES) {
    const data = message.subarray(at, at + CHUNK_BYTES);
    const flags =
      (at === 0 ? ChunkFlag.first : 0) |
      (at + CHUNK_BYTES >= message.length ? ChunkFlag.last : 0) |
      (showsProtocol ? ChunkFlag.showProtocol : 0);
    yield concatShortLived(header.clear().u32(message.length).u32(flags).finish(), data);
  }
}

interface Route {
  readonly channel: StaticChannel;
  readonly send: SendMessage;
  incoming?: Reassembly | undefined;
}

/** Cuts each channel's messages into chunks, and joins the server's. */
export class StaticChannels {
  readonly #routes = new Map<number, Route>();
  #activated = false;

  constructor(
    channels: ReadonlyMap<number, StaticChannel>,
    sendChunk: (id: number, chunk: Uint8Array) => void,
  ) {
    for (const [id, channel] of channels) {
      const send: SendMessage = (message) => {
        for (const chunk of chunksOf(message, channel.showsProtocol)) sendChunk(id, chunk);
      };
      this.#routes.set(id, { channel, send });
    }
  }

  activated(make?: ServerMake): void {
    this.#activated = true;
    for (const { channel, send } of this.#routes.values()) channel.activated(send, make);
  }

  close(): void {
    for (const { channel } of this.#routes.values()) channel.closed?.();
  }

  receive(id: number, bytes: Uint8Array): void {
    const route = this.#routes.get(id);
    if (!route || !this.#activated) return;
    const { channel } = route;
    const chunk = new Reader(bytes, `${channel.name} chunk`);
    const length = chunk.u32();
    const flags = chunk.u32();

    // A resize can swallow the start or the end of a message; the next first chunk recovers from either.
    if (flags & ChunkFlag.first) {
      route.incoming = new Reassembly(length, channel.maxMessageBytes);
      if (length > channel.maxMessageBytes) channel.oversized?.(length);
    }
    route.incoming?.add(chunk.rest());
    if (!route.incoming?.complete) return;
    const { message } = route.incoming;
    route.incoming = undefined;
    if (message) channel.receive(message);
  }
}
