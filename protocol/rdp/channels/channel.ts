import type { Failure } from '../../failures/failure.ts';

/** Sends one whole message; chunking is the client's business. */
export type SendMessage = (message: Uint8Array) => void;

/** A server with faults that a channel works around. */
export type ServerMake = 'xrdp' | 'xrdp-0.9';

/** A static virtual channel (MS-RDPBCGR 3.1.5.2), requested when the connection opens. */
export interface StaticChannel {
  /** At most 7 ASCII characters. */
  readonly name: string;
  /** A longer message from the server is skipped as it arrives, and reported to `oversized`. */
  readonly maxMessageBytes: number;
  /** The server's end joins the chunks itself, and needs their headers (MS-RDPBCGR 2.2.1.3.4.1). */
  readonly showsProtocol?: boolean;
  /** Called at each activation. VirtualBox drops what it had queued, and repeats its offers. */
  activated(send: SendMessage, make?: ServerMake): void;
  /** One whole message, which the channel may keep. */
  receive(message: Uint8Array): void;
  oversized?(length: number): void;
  /** The connection is over. The console may go on with a new one, which starts afresh with `activated`. */
  closed?(): void;
  /** Set while a new connection would do harm: why the console must keep this one. */
  readonly keepsConnection?: Failure | undefined;
}

/** A kind of dynamic virtual channel (MS-RDPEDYC), of which the server may open any number. */
export interface DynamicChannelListener {
  readonly name: string;
  readonly maxMessageBytes: number;
  opened(send: SendMessage): DynamicChannel;
}

export interface DynamicChannel {
  /** One whole message, which the channel may keep. */
  receive(message: Uint8Array): void;
  closed(): void;
}

export interface Channels {
  readonly staticChannels?: readonly StaticChannel[];
  readonly dynamicChannels?: readonly DynamicChannelListener[];
}
