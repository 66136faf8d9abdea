import { Writer } from '../../../protocol/bytes/writer.ts';

/** MS-RDPBCGR 2.2.8.1.1.1.1 */
export const Pdu = { demandActive: 1, confirmActive: 3, deactivateAll: 6, data: 7 } as const;

/** MS-RDPBCGR 2.2.8.1.1.1.2 */
export const DataPdu = {
  update: 0x02,
  control: 0x14,
  pointer: 0x1b,
  input: 0x1c,
  synchronize: 0x1f,
  refreshRect: 0x21,
  suppressOutput: 0x23,
  shutdownRequest: 0x24,
  fontList: 0x27,
  fontMap: 0x28,
  setErrorInfo: 0x2f,
} as const;

const PROTOCOL_VERSION = 0x10;
const LOW_PRIORITY = 1;

/** `rest` starts with the source, which VirtualBox leaves out of a Deactivate All. */
export const sharePdu = (type: number, rest: ArrayLike<number> = []): Uint8Array =>
  new Writer(4 + rest.length)
    .u16(4 + rest.length)
    .u16(PROTOCOL_VERSION | type)
    .bytes(rest)
    .finish();

/** Source and share id are 0, and the uncompressed length counts the headers too. */
export function dataPdu(type: number, body: ArrayLike<number> = []): Uint8Array {
  const out = new Writer().u16(0).u32(0).u8(0).u8(LOW_PRIORITY);
  out
    .u16(18 + body.length)
    .u8(type)
    .u8(0)
    .u16(0);
  return sharePdu(Pdu.data, out.bytes(body).finish());
}
