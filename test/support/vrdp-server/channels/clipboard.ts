import type { Reader } from '../../../../protocol/bytes/reader.ts';
import { fromUtf16, toUtf16, untilNul } from '../../../../protocol/bytes/text.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import type { ClipboardFormat } from '../vrdp-server.ts';
import type { ChannelPort, ServerChannel } from './static-channels.ts';

const Type = { ready: 1, formatList: 2, formatListResponse: 3, dataRequest: 4, dataResponse: 5 } as const;
const OK = 1;
const FAIL = 2;
const FORMAT_IDS = { text: 13, bitmap: 8, html: 0xc0f0 } as const;
const FORMATS = Object.keys(FORMAT_IDS) as ClipboardFormat[];
const FIRST_REGISTERED_ID = 0xc000;
const HTML_NAME = 'HTML Format';
const NAME_BYTES = 32;
/** A client's list this soon after the server's is taken for its echo. */
const ECHO_MS = 1000;

export type ClipboardContent = Partial<Record<ClipboardFormat, Uint8Array>>;

export interface GuestClipboard {
  content(): ClipboardContent;
  offered(formats: ClipboardFormat[]): void;
}

/** `cliprdr`: MS-RDPECLIP without capabilities, long names or files. */
export class ClipboardChannel implements ServerChannel {
  readonly #port: ChannelPort;
  readonly #guest: GuestClipboard;
  readonly #pastes: ((data: Uint8Array) => void)[] = [];
  #clientHtmlId: number = FORMAT_IDS.html;
  #announcedAt = Number.NEGATIVE_INFINITY;
  #greeted = false;

  constructor(port: ChannelPort, guest: GuestClipboard) {
    this.#port = port;
    this.#guest = guest;
  }

  activated(): void {
    if (!this.#greeted) this.#port.send(message(Type.ready, 0));
    this.#greeted = true;
  }

  announce(): void {
    const list = new Writer();
    for (const format of FORMATS.filter((format) => this.#guest.content()[format])) {
      list.u32(FORMAT_IDS[format]);
      list.reserve(NAME_BYTES).set(format === 'html' ? toUtf16(HTML_NAME) : []);
    }
    this.#announcedAt = performance.now();
    this.#port.queue(message(Type.formatList, 0, list.finish()));
  }

  /** Waits until the client answers with success, or leaves. */
  paste(format: ClipboardFormat): Promise<Uint8Array> {
    const id = format === 'html' ? this.#clientHtmlId : FORMAT_IDS[format];
    this.#port.queue(message(Type.dataRequest, 0, new Writer().u32(id).finish()));
    return new Promise((resolve) => this.#pastes.push(resolve));
  }

  close(): void {
    for (const resolve of this.#pastes.splice(0)) resolve(new Uint8Array());
  }

  receive(pdu: Reader): void {
    const type = pdu.u16();
    const flags = pdu.u16();
    const body = pdu.nested(pdu.u32(), 'clipboard message');
    if (type === Type.formatList) this.#readFormatList(body);
    else if (type === Type.dataRequest) this.#answer(body.u32());
    else if (type === Type.dataResponse && flags === OK) this.#pastes.shift()?.(body.rest());
  }

  #readFormatList(list: Reader): void {
    const offered = new Set<ClipboardFormat>();
    while (list.remaining >= 4 + NAME_BYTES) {
      const id = list.u32();
      const name = untilNul(fromUtf16(list.bytes(NAME_BYTES)));
      if (id === FORMAT_IDS.text) offered.add('text');
      if (id === FORMAT_IDS.bitmap) offered.add('bitmap');
      if (id >= FIRST_REGISTERED_ID && name === HTML_NAME) {
        offered.add('html');
        this.#clientHtmlId = id;
      }
    }
    this.#port.queue(message(Type.formatListResponse, OK));
    if (offered.size > 0 && performance.now() - this.#announcedAt >= ECHO_MS) {
      this.#guest.offered(FORMATS.filter((format) => offered.has(format)));
    }
  }

  #answer(id: number): void {
    const format = FORMATS.find((format) => FORMAT_IDS[format] === id);
    const data = format && this.#guest.content()[format];
    this.#port.send(message(Type.dataResponse, data ? OK : FAIL, data));
  }
}

/** Four zero bytes follow, outside the stated length. */
const message = (type: number, flags: number, body: ArrayLike<number> = []) =>
  new Writer().u16(type).u16(flags).u32(body.length).bytes(body).u32(0).finish();
