import { asn1, perLength, readElement, readTagged, Tag } from '../../../../protocol/bytes/asn1.ts';
import type { Reader } from '../../../../protocol/bytes/reader.ts';
import { fromUtf8, untilNul } from '../../../../protocol/bytes/text.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import {
  ClientBlock,
  RDP_5,
  readTypedBlock,
  ServerBlock,
  typedBlock,
} from '../../../../protocol/rdp/connection/conference.ts';
import type { Size } from '../../../../protocol/screen/geometry.ts';

export const IO_CHANNEL = 1003;
export const FIRST_STATIC_CHANNEL = 1004;

const MAX_STATIC_CHANNELS = 31;
const GCC_REQUEST_HEADER_BYTES = 23;
const HIGH_COLOUR_DEPTH_OFFSET = 136;

/** T.125 DomainParameters, as VirtualBox always answers them. */
const DOMAIN_PARAMETERS = [[34], [3], [0], [1], [0], [1], [0, 0xff, 0xf8], [2]];
/** T.124 ConferenceCreateResponse up to the server's blocks. Its inner length is 0x2A whatever follows. */
const GCC_RESPONSE_HEADER = Buffer.from('000500147c00012a14760a01010001c0004d63446e', 'hex');

export type Depth = 15 | 16 | 24;

export interface ClientSettings {
  size: Size;
  depth: Depth;
  build: number;
  encryptionMethods: number;
  /** Names in lower case, in the order of their ids. */
  channels: string[];
}

/** MS-RDPBCGR 2.2.1.3 */
export function readConnectInitial(packet: Reader): ClientSettings {
  const fields = readTagged(packet, Tag.connectInitial, 'MCS Connect Initial');
  let userData = fields;
  while (fields.remaining) userData = readElement(fields, 'GCC request').content;
  userData.skip(GCC_REQUEST_HEADER_BYTES);

  let core: Reader | undefined;
  let encryptionMethods = 0;
  let channels: string[] = [];
  while (userData.remaining) {
    const { type, body: block } = readTypedBlock(userData, 'client data block');
    if (type === ClientBlock.core) core = block;
    else if (type === ClientBlock.security) encryptionMethods = block.u32();
    else if (type === ClientBlock.network) channels = readChannels(block);
  }
  if (!core) throw userData.error('has no core data');
  return { ...readCore(core), encryptionMethods, channels };
}

function readCore(core: Reader): Pick<ClientSettings, 'size' | 'depth' | 'build'> {
  const length = core.remaining;
  core.skip(4);
  const size = { width: core.u16(), height: core.u16() };
  core.skip(8);
  const build = core.u32();
  core.skip(HIGH_COLOUR_DEPTH_OFFSET - (length - core.remaining));
  const depth = core.u16();
  if (depth !== 15 && depth !== 16 && depth !== 24) throw core.error(`${depth} bpp is not simulated`);
  return { size, depth, build };
}

function readChannels(network: Reader): string[] {
  const count = network.u32();
  if (count > MAX_STATIC_CHANNELS) throw network.error(`asks for ${count} channels`);
  return Array.from({ length: count }, () =>
    untilNul(fromUtf8(network.bytes(12).subarray(0, 8))).toLowerCase(),
  );
}

/** MS-RDPBCGR 2.2.1.4. Without encryption, `security` is still four zero fields. */
export function connectResponse(
  requestedProtocols: number,
  channelCount: number,
  security: Uint8Array = new Uint8Array(16),
): Uint8Array {
  const network = new Writer().u16(IO_CHANNEL).u16(channelCount);
  for (let i = 0; i < channelCount; i++) network.u16(FIRST_STATIC_CHANNEL + i);
  if (channelCount % 2 === 1 || channelCount === 0) network.u16(0);

  const blocks = Buffer.concat([
    typedBlock(ServerBlock.core, new Writer().u32(RDP_5).u32(requestedProtocols).finish()),
    typedBlock(ServerBlock.network, network.finish()),
    typedBlock(ServerBlock.security, security),
  ]);
  return asn1(
    Tag.connectResponse,
    asn1(Tag.enumerated, [0]),
    asn1(Tag.integer, [0]),
    asn1(Tag.sequence, ...DOMAIN_PARAMETERS.map((value) => asn1(Tag.integer, value))),
    asn1(Tag.octetString, GCC_RESPONSE_HEADER, perLength(blocks.length), blocks),
  );
}
