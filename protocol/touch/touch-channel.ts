import { Reader } from '../bytes/reader.ts';
import { Writer } from '../bytes/writer.ts';
import { Emitter } from '../events/emitter.ts';
import type { DynamicChannel, DynamicChannelListener, SendMessage } from '../rdp/channels/channel.ts';
import type { Point } from '../screen/geometry.ts';

export const MAX_CONTACTS = 10;

/** A finger on the screen. Its id stays the same until it lifts. */
export interface Contact extends Point {
  readonly id: number;
}

/** MS-RDPEI 2.2.2.6. */
const EventId = { serverReady: 1, clientReady: 2, touch: 3 } as const;
const HEADER_BYTES = 6;
const PROTOCOL_V1 = 0x10000;

/** MS-RDPEI 2.2.3.3.1.1. */
const Flag = { down: 0x01, update: 0x02, up: 0x04, inRange: 0x08, inContact: 0x10 } as const;
const TOUCHING = Flag.inRange | Flag.inContact;

/** The client's side of multitouch (MS-RDPEI). */
export class TouchChannel implements DynamicChannelListener {
  readonly name = 'Microsoft::Windows::RDS::Input';
  readonly maxMessageBytes = 64;

  readonly #readiness = new Emitter();
  readonly onReadiness = this.#readiness.subscribe;

  /** Of the channel that was greeted. VirtualBox opens duplicates at each activation, and greets none. */
  #send: SendMessage | undefined;
  #touching: readonly Contact[] = [];
  #lastFrameAt: number | undefined;

  get ready(): boolean {
    return this.#send !== undefined;
  }

  opened(send: SendMessage): DynamicChannel {
    return {
      receive: (message) => {
        if (new Reader(message, 'touch PDU').u16() !== EventId.serverReady) return;
        const flags = 0;
        send(pdu(EventId.clientReady, new Writer().u32(flags).u32(PROTOCOL_V1).u16(MAX_CONTACTS)));
        this.#use(send);
      },
      closed: () => {
        if (this.#send === send) this.#use(undefined);
      },
    };
  }

  /** Reports every finger that is down at `now` (in milliseconds); any other has lifted. */
  touch(contacts: readonly Contact[], now: number): void {
    const has = (list: readonly Contact[], { id }: Contact) => list.some((other) => other.id === id);
    const lifted = this.#touching.filter((contact) => !has(contacts, contact));
    const count = contacts.length + lifted.length;
    if (!this.#send || count === 0) return;

    // MS-RDPEI 2.2.3.3. One frame to a message, since VirtualBox misreads further ones.
    const body = new Writer();
    const microseconds = Math.round((now - (this.#lastFrameAt ?? now)) * 1000);
    writeInteger(body, FOUR_BYTE_UNSIGNED, 0); // encodeTime
    writeInteger(body, TWO_BYTE_UNSIGNED, 1); // frameCount
    writeInteger(body, TWO_BYTE_UNSIGNED, count);
    writeInteger(body, EIGHT_BYTE_UNSIGNED, microseconds);
    for (const contact of lifted) writeContact(body, contact, Flag.up);
    for (const contact of contacts) {
      writeContact(body, contact, TOUCHING | (has(this.#touching, contact) ? Flag.update : Flag.down));
    }
    this.#send(pdu(EventId.touch, body));
    this.#touching = contacts;
    this.#lastFrameAt = now;
  }

  #use(send: SendMessage | undefined): void {
    this.#send = send;
    this.#touching = [];
    this.#lastFrameAt = undefined;
    this.#readiness.emit();
  }
}

function pdu(eventId: number, body: Writer): Uint8Array {
  return new Writer()
    .u16(eventId)
    .u32(HEADER_BYTES + body.length)
    .bytes(body.finish())
    .finish();
}

function writeContact(out: Writer, { id, x, y }: Contact, flags: number): void {
  out.u8(id);
  writeInteger(out, TWO_BYTE_UNSIGNED, 0); // fieldsPresent
  writeInteger(out, FOUR_BYTE_SIGNED, x);
  writeInteger(out, FOUR_BYTE_SIGNED, y);
  writeInteger(out, FOUR_BYTE_UNSIGNED, flags);
}

/** MS-RDPEI 2.2.2: big-endian integers whose top bits count the bytes that follow the first. */
interface IntegerKind {
  readonly countBits: number;
  readonly signBits: number;
}

const TWO_BYTE_UNSIGNED: IntegerKind = { countBits: 1, signBits: 0 };
const FOUR_BYTE_UNSIGNED: IntegerKind = { countBits: 2, signBits: 0 };
const FOUR_BYTE_SIGNED: IntegerKind = { countBits: 2, signBits: 1 };
const EIGHT_BYTE_UNSIGNED: IntegerKind = { countBits: 3, signBits: 0 };

/** `value` is never negative: VirtualBox would misread it. */
function writeInteger(out: Writer, { countBits, signBits }: IntegerKind, value: number): void {
  const following: number[] = [];
  let first = value;
  for (; first >= 1 << (8 - countBits - signBits); first = Math.floor(first / 256)) {
    following.unshift(first % 256);
  }
  out.u8((following.length << (8 - countBits)) | first).bytes(following);
}
