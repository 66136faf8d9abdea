import { Writer } from '../../../../protocol/bytes/writer.ts';
import { LOW_PRIORITY, Pdu, PROTOCOL_VERSION } from '../../../../protocol/rdp/session/share.ts';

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
