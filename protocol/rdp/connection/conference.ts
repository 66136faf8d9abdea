import { concat, fromHex } from '../../bytes/arrays.ts';
import { asn1, perLength, readElement, readTagged, skipPerLength, Tag } from '../../bytes/asn1.ts';
import type { Reader } from '../../bytes/reader.ts';
import { toUtf8, toUtf16 } from '../../bytes/text.ts';
import { Writer } from '../../bytes/writer.ts';
import type { StaticChannel } from '../channels/channel.ts';
import { Ending } from '../ending.ts';
import type { RdpOptions } from '../options.ts';
import { readServerCertificate } from '../security/certificates.ts';
import { RANDOM_BYTES, type ServerEncryption } from '../security/standard-security.ts';
import { mcsPacket, readMcsPacket } from './mcs.ts';

export const CLIENT_NAME = 'vrdp-web';
export const RDP_5 = 0x00080004;
export const ENCRYPTION_128_BIT = 2;
export const ClientBlock = { core: 0xc001, security: 0xc002, network: 0xc003 } as const;
export const ServerBlock = { core: 0x0c01, security: 0x0c02, network: 0x0c03 } as const;
export const Keyboard = { usLayout: 0x409, enhanced: 4, functionKeys: 12 } as const;

/** The newest build that VirtualBox lets follow the guest's size. */
const FOLLOWING_BUILD = 2600;
const COLOUR_8_BPP = 0xca01;
const SECURE_ACCESS_SEQUENCE = 0xaa03;
const ALL_DEPTHS = 0x000f;
const Early = { errorInfo: 0x0001, want32Bpp: 0x0002 } as const;
const ChannelOption = { initializedAndEncrypted: 0xc0000000, showProtocol: 0x00200000 } as const;

/** T.124 ConnectData up to its length, and ConferenceCreateRequest up to the length of our blocks. */
const GCC_KEY = fromHex('000500147c0001');
const GCC_REQUEST = fromHex('000800100001c00044756361');

interface ServerSettings {
  readonly ioChannel: number;
  /** In the order of the request. */
  readonly channelIds: readonly number[];
  readonly encryption: ServerEncryption | undefined;
}

/** The form that data blocks and capability sets share: type, length with this header, body. */
export const typedBlock = (type: number, body: ArrayLike<number>): Uint8Array =>
  new Writer()
    .u16(type)
    .u16(4 + body.length)
    .bytes(body)
    .finish();

export function readTypedBlock(reader: Reader, structure: string): { type: number; body: Reader } {
  return { type: reader.u16(), body: reader.nested(reader.u16() - 4, structure) };
}

/** MS-RDPBCGR 2.2.1.3. The core block alone makes both PER lengths two bytes, as VirtualBox needs. */
export function connectInitial(
  options: RdpOptions,
  protocol: number,
  channels: readonly StaticChannel[],
): Uint8Array {
  const methods = options.security === 'standard' ? ENCRYPTION_128_BIT : 0;
  const blocks = concat(
    typedBlock(ClientBlock.core, coreData(options, protocol)),
    typedBlock(ClientBlock.security, new Writer().u32(methods).u32(0).finish()),
    channels.length > 0 ? typedBlock(ClientBlock.network, networkData(channels)) : [],
  );
  const request = concat(GCC_REQUEST, perLength(blocks.length), blocks);
  return mcsPacket(
    asn1(
      Tag.connectInitial,
      asn1(Tag.octetString, [1]),
      asn1(Tag.octetString, [1]),
      asn1(Tag.boolean, [0xff]),
      domainParameters(34, 2, 0, 0xffff),
      domainParameters(1, 1, 1, 0x0420),
      domainParameters(0xffff, 0xfc17, 0xffff, 0xffff),
      asn1(Tag.octetString, GCC_KEY, perLength(request.length), request),
    ),
  );
}

/** T.125 section 7; the fixed values are priorities, throughput, height and version. */
function domainParameters(channels: number, users: number, tokens: number, pduBytes: number): Uint8Array {
  const values = [channels, users, tokens, 1, 0, 1, pduBytes, 2];
  return asn1(Tag.sequence, ...values.map((value) => asn1(Tag.integer, [value >> 8, value])));
}

/** MS-RDPBCGR 2.2.1.3.2 */
function coreData({ size, depth, clientName = CLIENT_NAME }: RdpOptions, protocol: number): Uint8Array {
  const core = new Writer(256).u32(RDP_5).u16(size.width).u16(size.height);
  core.u16(COLOUR_8_BPP).u16(SECURE_ACCESS_SEQUENCE).u32(Keyboard.usLayout).u32(FOLLOWING_BUILD);
  core.reserve(32).set(toUtf16(clientName));
  core.u32(Keyboard.enhanced).u32(0).u32(Keyboard.functionKeys).zeros(64); // Then the IME's file name
  core.u16(COLOUR_8_BPP).u16(1).u32(0); // Product id and serial number
  core.u16(Math.min(depth, 24)).u16(ALL_DEPTHS);
  core.u16(Early.errorInfo | (depth === 32 ? Early.want32Bpp : 0));
  core.zeros(64 + 2); // Digital product id, connection type and padding
  return core.u32(protocol).finish();
}

/** MS-RDPBCGR 2.2.1.3.4 */
function networkData(channels: readonly StaticChannel[]): Uint8Array {
  const network = new Writer().u32(channels.length);
  for (const { name, showsProtocol } of channels) {
    network.reserve(8).set(toUtf8(name));
    network.u32(ChannelOption.initializedAndEncrypted + (showsProtocol ? ChannelOption.showProtocol : 0));
  }
  return network.finish();
}

/** MS-RDPBCGR 2.2.1.4 */
export function readConnectResponse(packet: Uint8Array, channelCount: number): ServerSettings {
  const structure = 'MCS connect response';
  const response = readTagged(readMcsPacket(packet, structure), Tag.connectResponse, structure);
  const result = readTagged(response, Tag.enumerated, structure).u8();
  if (result !== 0) throw response.error(`reports failure ${result}`);
  readElement(response, 'connect id');
  readElement(response, 'domain parameters');

  // Servers get the outer length wrong, so both are skipped and the blocks run to the end.
  const gcc = readTagged(response, Tag.octetString, 'GCC response');
  gcc.skip(GCC_KEY.length);
  skipPerLength(gcc);
  gcc.skip(3); // Choice and node id
  gcc.skip(gcc.u8() + 8); // Tag; result, count, choice and the key "McDn"
  skipPerLength(gcc);

  const blocks = new Map<number, Reader>();
  while (gcc.remaining > 0) {
    const { type, body } = readTypedBlock(gcc, 'server data block');
    blocks.set(type, body);
  }
  const network = blocks.get(ServerBlock.network);
  const security = blocks.get(ServerBlock.security);
  if (!network || !security) throw gcc.error('lacks its network or security data');

  const ioChannel = network.u16();
  if (network.u16() !== channelCount) throw network.error(`does not have the ${channelCount} channels`);
  const channelIds = Array.from({ length: channelCount }, () => network.u16());
  return { ioChannel, channelIds, encryption: readEncryption(security) };
}

/** MS-RDPBCGR 2.2.1.4.3 */
function readEncryption(security: Reader): ServerEncryption | undefined {
  const method = security.u32();
  if (method === 0) return undefined;
  if (method !== ENCRYPTION_128_BIT) throw new Ending('security-unsupported');
  security.skip(4); // Level
  if (security.u32() !== RANDOM_BYTES) throw security.error(`the random is not ${RANDOM_BYTES} bytes`);
  const certificateBytes = security.u32();
  return {
    random: Uint8Array.from(security.bytes(RANDOM_BYTES)),
    key: readServerCertificate(security.bytes(certificateBytes)),
  };
}
