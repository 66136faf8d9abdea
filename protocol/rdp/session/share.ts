import { Writer } from '../../bytes/writer.ts';
import type { Transport } from '../connection/transport.ts';

/** MS-RDPBCGR 2.2.8.1.1.1.1 */
export const Pdu = { demandActive: 1, confirmActive: 3, deactivateAll: 6, data: 7, redirection: 10 } as const;

/** MS-RDPBCGR 2.2.8.1.1.1.2 */
export const Data = {
  update: 2,
  control: 20,
  pointer: 27,
  input: 28,
  synchronize: 31,
  refreshRect: 33,
  suppressOutput: 35,
  shutdownRequest: 36,
  fontList: 39,
  fontMap: 40,
  errorInfo: 47,
} as const;

export const SERVER_CHANNEL = 1002;
export const CONTROL_HEADER_BYTES = 6;
export const PROTOCOL_VERSION = 0x10;
export const LOW_PRIORITY = 1;

/** Sends the PDUs of the share that the server last announced. */
export class Share {
  id = 0;
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** The body is what follows the share id. */
  send(type: number, body: Uint8Array): void {
    const length = CONTROL_HEADER_BYTES + 4 + body.length;
    const header = new Writer(length).u16(length).u16(PROTOCOL_VERSION | type);
    this.#transport.send(header.u16(this.#transport.userId).u32(this.id).bytes(body).finish());
  }

  sendData(type: number, body: ArrayLike<number>): void {
    const header = new Writer().u8(0).u8(LOW_PRIORITY);
    const uncompressed = [0, 0, 0];
    header.u16(1 + uncompressed.length + body.length).u8(type);
    this.send(Pdu.data, header.bytes(uncompressed).bytes(body).finish());
  }
}
