import type { SecureContext } from 'node:tls';
import { Reader } from '../../../../protocol/bytes/reader.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import type { VrdpServerOptions } from '../vrdp-server.ts';
import { Disconnected, type Transport } from './transport.ts';

const CONNECTION_REQUEST = 0xe0;
const CONNECTION_CONFIRM = 0xd0;
const BLOCK_BYTES = 8;
const Block = { request: 1, response: 2, failure: 3 } as const;
const Protocol = { standard: 0, tls: 1 } as const;
const Failure = { tlsRequired: 1, tlsNotAllowed: 2, noCertificate: 3 } as const;

export interface SecuritySettings {
  readonly method: NonNullable<VrdpServerOptions['security']>;
  /** Absent when the VM has no certificate. */
  readonly tls: SecureContext | undefined;
}

/** MS-RDPBCGR 2.2.1.1 and 2.2.1.2. Returns the protocols that the client asked for. */
export async function negotiate(transport: Transport, { method, tls }: SecuritySettings): Promise<number> {
  const requested = requestedProtocols(await transport.readPacket());
  const confirm = (block: ArrayLike<number> = []) =>
    transport.writePacket([6 + block.length, CONNECTION_CONFIRM, 0, 0, 0x12, 0x34, 0], block);
  const refuse = (failure: number) => {
    confirm(block(Block.failure, 0, failure));
    return new Disconnected();
  };

  if (requested === undefined) {
    confirm();
    if (method === 'tls') throw new Disconnected();
  } else if (requested & Protocol.tls) {
    if (method === 'rdp') throw refuse(Failure.tlsNotAllowed);
    if (!tls) throw refuse(Failure.noCertificate);
    confirm(block(Block.response, 1, Protocol.tls));
    transport.startTls(tls);
  } else {
    if (method === 'tls' || requested !== Protocol.standard) throw refuse(Failure.tlsRequired);
    confirm(block(Block.response, 1, Protocol.standard));
  }
  return requested ?? Protocol.standard;
}

/** VirtualBox looks only at the last 8 bytes, and only if their flags are 0. */
function requestedProtocols(request: Reader): number | undefined {
  request.skip(1);
  if (request.u8() !== CONNECTION_REQUEST) throw request.error('is not a connection request');
  request.skip(5);
  if (request.remaining < BLOCK_BYTES) return undefined;
  const tail = new Reader(request.rest().subarray(-BLOCK_BYTES), 'negotiation request');
  return tail.u16() === Block.request && tail.u16() === BLOCK_BYTES ? tail.u32() : undefined;
}

const block = (type: number, flags: number, value: number) =>
  new Writer().u8(type).u8(flags).u16(BLOCK_BYTES).u32(value).finish();
