import { concat } from '../bytes/arrays.ts';
import { Reader } from '../bytes/reader.ts';
import { Writer } from '../bytes/writer.ts';
import { Emitter } from '../events/emitter.ts';
import type { SendMessage, ServerMake, StaticChannel } from '../rdp/channels/channel.ts';
import { FORMAT_IDS, type Naming, readFormatList, writeFormatList } from './format-list.ts';
import { wrapHtml } from './html.ts';
import { CLIPBOARD_FORMATS, type ClipboardFormat, MAX_CLIPBOARD_BYTES } from './messages.ts';
import { suitXrdp } from './xrdp.ts';

/** MS-RDPECLIP 2.2.1 */
export const ClipboardPdu = {
  ready: 1,
  list: 2,
  listResponse: 3,
  request: 4,
  response: 5,
  capabilities: 7,
} as const;
export const ClipboardFlag = { ok: 1, fail: 2, asciiNames: 4 } as const;
const HEADER_BYTES = 8;
/** VirtualBox ends each message with zeros that no length counts. */
const PADDING_BYTES = 4;

/** MS-RDPECLIP 2.2.2.1.1.1 */
const General = { type: 1, bytes: 12, version: 2, longNames: 2, files: 4 } as const;

export type Answer = Uint8Array | 'refused' | 'too-large';

/** The client's side of `cliprdr` (MS-RDPECLIP), without files. Timing and retries are its owner's. */
export class ClipboardChannel implements StaticChannel {
  readonly name = 'cliprdr';
  readonly showsProtocol = true;
  readonly maxMessageBytes = HEADER_BYTES + MAX_CLIPBOARD_BYTES + PADDING_BYTES;

  readonly #activated = new Emitter();
  readonly #greeted = new Emitter();
  readonly #guestCopied = new Emitter();
  readonly #acknowledged = new Emitter<boolean>();
  readonly #requested = new Emitter<ClipboardFormat | undefined>();
  readonly #answered = new Emitter<Answer>();
  /** Whatever the server owed us before may be lost. */
  readonly onActivated = this.#activated.subscribe;
  /** The server starts afresh, and waits for `announce`. */
  readonly onGreeted = this.#greeted.subscribe;
  readonly onGuestCopied = this.#guestCopied.subscribe;
  /** The server has answered every `announce`, and has accepted the last one or not. */
  readonly onAcknowledged = this.#acknowledged.subscribe;
  /** The guest pastes, and waits for `respond`, even if the format is not one of ours. */
  readonly onRequested = this.#requested.subscribe;
  readonly onAnswered = this.#answered.subscribe;

  #send: SendMessage | undefined;
  #make: ServerMake | undefined;
  /** xrdp's channel server offers files. Its bridge to a VNC server does not, and has none of its faults. */
  #offersFiles = false;
  #naming: Naming = 'virtualbox';
  #guestFormats = new Map<ClipboardFormat, number>();
  #unacknowledged = 0;

  get open(): boolean {
    return this.#send !== undefined;
  }

  /** No other server of today goes without capabilities. */
  get isVirtualBox(): boolean {
    return this.#naming === 'virtualbox';
  }

  get guestFormats(): ClipboardFormat[] {
    return CLIPBOARD_FORMATS.filter((format) => this.#guestFormats.has(format));
  }

  announce(formats: readonly ClipboardFormat[]): void {
    this.#unacknowledged++;
    this.#write(ClipboardPdu.list, 0, writeFormatList(formats, this.#naming));
  }

  /** Asks for one of `guestFormats`; false if it is not among them. */
  request(format: ClipboardFormat): boolean {
    const id = this.#guestFormats.get(format);
    if (id !== undefined) this.#write(ClipboardPdu.request, 0, new Writer().u32(id).finish());
    return id !== undefined;
  }

  respond(format: ClipboardFormat | undefined, data: Uint8Array | undefined): void {
    // VirtualBox ignores a failure, and would leave the guest waiting until we disconnect.
    if (!data)
      this.#write(ClipboardPdu.response, this.isVirtualBox ? ClipboardFlag.ok : ClipboardFlag.fail, []);
    else this.#write(ClipboardPdu.response, ClipboardFlag.ok, this.#suitServer(format, data));
  }

  activated(send: SendMessage, make?: ServerMake): void {
    this.#make = make;
    this.#send = send;
    this.#unacknowledged = 0;
    this.#activated.emit();
  }

  receive(message: Uint8Array): void {
    const pdu = new Reader(message, 'clipboard PDU');
    const type = pdu.u16();
    const flags = pdu.u16();
    const body = pdu.nested(pdu.u32(), 'clipboard PDU');

    if (type === ClipboardPdu.capabilities) this.#readCapabilities(body);
    else if (type === ClipboardPdu.ready) this.#greet();
    else if (type === ClipboardPdu.list) this.#readList(body, flags);
    else if (type === ClipboardPdu.listResponse) {
      this.#unacknowledged = Math.max(0, this.#unacknowledged - 1);
      if (this.#unacknowledged === 0) this.#acknowledged.emit(!(flags & ClipboardFlag.fail));
    } else if (type === ClipboardPdu.request) {
      const id = body.u32();
      this.#requested.emit(CLIPBOARD_FORMATS.find((format) => FORMAT_IDS[format] === id));
    } else if (type === ClipboardPdu.response)
      this.#answered.emit(flags & ClipboardFlag.ok ? body.rest() : 'refused');
  }

  oversized(): void {
    this.#answered.emit('too-large');
  }

  closed(): void {
    this.#send = undefined;
  }

  #suitServer(format: ClipboardFormat | undefined, data: Uint8Array): Uint8Array {
    // Guest Additions add the Windows header themselves, where the guest needs one.
    if (format === 'html') return concat(this.isVirtualBox ? data : wrapHtml(data), [0]);
    return this.#make && this.#offersFiles ? suitXrdp(format, data, this.#make) : data;
  }

  #readCapabilities(body: Reader): void {
    this.#naming = 'short';
    const count = body.u16();
    body.skip(2);
    for (let i = 0; i < count; i++) {
      const type = body.u16();
      const set = body.nested(body.u16() - 4, 'clipboard capability');
      if (type !== General.type) continue;
      set.skip(4);
      const flags = set.u32();
      if (flags & General.longNames) this.#naming = 'long';
      this.#offersFiles = (flags & General.files) !== 0;
    }
  }

  #greet(): void {
    if (!this.isVirtualBox) {
      const sets = new Writer().u16(1).u16(0).u16(General.type).u16(General.bytes).u32(General.version);
      this.#write(
        ClipboardPdu.capabilities,
        0,
        sets.u32(this.#naming === 'long' ? General.longNames : 0).finish(),
      );
    }
    this.#unacknowledged = 0;
    this.#greeted.emit();
  }

  #readList(body: Reader, flags: number): void {
    const ascii = this.#naming === 'short' && flags & ClipboardFlag.asciiNames;
    this.#guestFormats = readFormatList(body, ascii ? 'ascii' : this.#naming);
    this.#write(ClipboardPdu.listResponse, ClipboardFlag.ok, []);
    this.#guestCopied.emit();
  }

  #write(type: number, flags: number, body: ArrayLike<number>): void {
    const pdu = new Writer(HEADER_BYTES + body.length).u16(type).u16(flags).u32(body.length);
    this.#send?.(pdu.bytes(body).finish());
  }
}
