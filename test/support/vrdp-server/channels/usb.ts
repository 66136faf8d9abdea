import type { Reader } from '../../../../protocol/bytes/reader.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import type { ChannelPort, ServerChannel } from './static-channels.ts';

/** `vrdpusb`: only the length prefix. Negotiation and polling are the host's business. */
export class UsbChannel implements ServerChannel {
  readonly #port: ChannelPort;
  readonly #onReply: (reply: Uint8Array) => void;

  constructor(port: ChannelPort, onReply: (reply: Uint8Array) => void) {
    this.#port = port;
    this.#onReply = onReply;
  }

  activated(): void {}

  send(request: Uint8Array): void {
    this.#port.send(new Writer().u32(request.length).bytes(request).finish());
  }

  receive(message: Reader): void {
    this.#onReply(message.bytes(message.u32()));
  }
}
