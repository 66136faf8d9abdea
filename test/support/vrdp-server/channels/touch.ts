import type { Reader } from '../../../../protocol/bytes/reader.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import type { VrdpServerEvents } from '../vrdp-server.ts';
import type { DynamicHandler, DynamicPort } from './dynamic-channels.ts';

const Event = { serverReady: 1, clientReady: 2, touch: 3 } as const;
const VERSIONS = [0x10000, 0x10001] as const;
const Field = { rect: 1, orientation: 2, pressure: 4 } as const;
const IN_CONTACT = 0x10;

type Contacts = VrdpServerEvents['touch'][0];

/** `Microsoft::Windows::RDS::Input` (MS-RDPEI). Repeated offers are aliases: they repeat no handshake. */
export class TouchInput implements DynamicHandler {
  readonly #onTouch: (contacts: Contacts) => void;
  #port: DynamicPort | undefined;
  #ready = false;

  constructor(onTouch: (contacts: Contacts) => void) {
    this.#onTouch = onTouch;
  }

  opened(port: DynamicPort): void {
    if (!this.#port) port.send(new Writer().u16(Event.serverReady).u32(10).u32(VERSIONS[0]).finish());
    this.#port = port;
  }

  /** Closing any of the aliases ends them all. */
  closed(): void {
    this.#port = undefined;
    this.#ready = false;
  }

  receive(message: Reader): void {
    const event = message.u16();
    message.skip(4);
    if (event === Event.clientReady) {
      message.skip(4);
      const version = message.u32();
      this.#ready = VERSIONS.some((known) => known === version);
      if (!this.#ready) this.#port?.close();
    } else if (event === Event.touch && this.#ready) {
      varint(message, 2); // Encoding time
      varint(message, 1); // Frame count: VirtualBox reads only the first frame reliably.
      const count = varint(message, 1);
      varint(message, 3); // Frame offset
      this.#onTouch(Array.from({ length: count }, () => readContact(message)));
    }
  }
}

/** MS-RDPEI 2.2.3.3.1.1 */
function readContact(frame: Reader): Contacts[number] {
  const id = frame.u8();
  const fields = varint(frame, 1);
  const x = varint(frame, 2, 1);
  const y = varint(frame, 2, 1);
  const flags = varint(frame, 2);
  if (fields & Field.rect) for (let side = 0; side < 4; side++) varint(frame, 1, 1);
  if (fields & Field.orientation) varint(frame, 2);
  if (fields & Field.pressure) varint(frame, 2);
  return { id, x, y, inContact: (flags & IN_CONTACT) !== 0 };
}

/** MS-RDPEI 2.2.2: the top bits count the bytes that follow. A sign is dropped. */
function varint(reader: Reader, countBits: number, signBits = 0): number {
  const first = reader.u8();
  let value = first & (0xff >> (countBits + signBits));
  for (let left = first >> (8 - countBits); left > 0; left--) value = value * 256 + reader.u8();
  return value;
}
