import { Reader } from '../../protocol/bytes/reader.ts';
import { Writer } from '../../protocol/bytes/writer.ts';
import { ClipboardFlag, ClipboardPdu } from '../../protocol/clipboard/clipboard-channel.ts';
import { FORMAT_IDS, readFormatList, writeFormatList } from '../../protocol/clipboard/format-list.ts';
import { decodeText, encodeText } from '../../protocol/clipboard/text.ts';
import type { StaticChannel } from '../../protocol/rdp/channels/channel.ts';

const NO_CAPABILITY_SETS = [0, 0, 0, 0];

/** The guest's clipboard, which holds text, and its end of a console's `cliprdr`. */
export class GuestClipboard {
  #channel: StaticChannel | undefined;
  /** Absent while the latest copy is the console's. */
  #text: string | undefined = '';
  readonly #pastes: ((text: string) => void)[] = [];

  /** Without a channel, the guest goes on alone. */
  attach(channel: StaticChannel | undefined): void {
    this.#channel = channel;
    this.#text ??= '';
    for (const resolve of this.#pastes.splice(0)) resolve('');
    channel?.activated((message) => this.#receive(new Reader(message, 'clipboard PDU')));
    this.#send(ClipboardPdu.capabilities, NO_CAPABILITY_SETS);
    this.#send(ClipboardPdu.ready);
  }

  copy(text: string): void {
    this.#text = text;
    this.#send(ClipboardPdu.list, writeFormatList(['text'], 'short'));
  }

  async paste(): Promise<string> {
    if (this.#text !== undefined) return this.#text;
    this.#send(ClipboardPdu.request, new Writer().u32(FORMAT_IDS.text).finish());
    return new Promise((resolve) => this.#pastes.push(resolve));
  }

  #receive(pdu: Reader): void {
    const type = pdu.u16();
    pdu.skip(6); // flags and length
    if (type === ClipboardPdu.list) {
      if (readFormatList(pdu, 'short').size > 0) this.#text = undefined;
      this.#send(ClipboardPdu.listResponse);
    } else if (type === ClipboardPdu.request) this.#send(ClipboardPdu.response, encodeText(this.#text ?? ''));
    else if (type === ClipboardPdu.response) this.#pastes.shift()?.(decodeText(pdu.rest()));
  }

  /** Later, as over a socket: the console may be in the middle of asking. */
  #send(type: number, body: ArrayLike<number> = []): void {
    const channel = this.#channel;
    const pdu = new Writer().u16(type).u16(ClipboardFlag.ok).u32(body.length).bytes(body).finish();
    queueMicrotask(() => channel?.receive(pdu));
  }
}
