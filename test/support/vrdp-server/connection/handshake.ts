import type { Reader } from '../../../../protocol/bytes/reader.ts';
import { fromUtf16, untilNul } from '../../../../protocol/bytes/text.ts';
import { ENCRYPTION_128_BIT } from '../../../../protocol/rdp/connection/conference.ts';
import { type ClientSettings, connectResponse, readConnectInitial } from './conference.ts';
import { KeyExchange } from './key-exchange.ts';
import { Link } from './link.ts';
import { negotiate, type SecuritySettings } from './negotiation.ts';
import { Disconnected, type Transport } from './transport.ts';

/** What makes VirtualBox take a client for rdesktop, and let it follow the guest's size. */
const Rdesktop = { flagsBelow: 0x4000, maxBuild: 2600, directory: 'C:\\WINNT\\System32\\mstscax.dll' };
const TIME_ZONE_SESSION_AND_PERFORMANCE_BYTES = 172 + 4 + 4;

export interface Logon {
  readonly link: Link;
  readonly settings: ClientSettings;
  readonly username: string;
  readonly password: string;
  /** Without its monitor suffix. */
  readonly domain: string;
  readonly monitor: number;
  readonly followsGuest: boolean;
}

/** The connection sequence up to the Client Info PDU (MS-RDPBCGR 1.3.1.1). */
export async function shakeHands(transport: Transport, security: SecuritySettings): Promise<Logon> {
  const protocols = await negotiate(transport, security);
  const settings = readConnectInitial(await transport.readMcs());

  // Without TLS, a client that offers no encryption at all gets a plaintext connection.
  const encrypts = protocols === 0 && settings.encryptionMethods !== 0;
  if (encrypts && !(settings.encryptionMethods & ENCRYPTION_128_BIT)) throw new Disconnected();
  const exchange = encrypts ? new KeyExchange() : undefined;
  transport.writeMcs(connectResponse(protocols, settings.channels.length, exchange?.serverSecurityData()));

  const link = new Link(transport);
  if (exchange) link.cipher = exchange.finish((await link.receive()).data);
  const info = readClientInfo((await link.receive()).data, settings.build);
  link.alwaysHeader = info.followsGuest;
  return { link, settings, ...info };
}

/** MS-RDPBCGR 2.2.1.11.1.1. VirtualBox insists on UTF-16 and on the extended part. */
function readClientInfo(info: Reader, build: number): Omit<Logon, 'link' | 'settings'> {
  const text = (length: number) => untilNul(fromUtf16(info.bytes(length)));
  const codePage = info.u32();
  const flags = info.u32();
  const lengths = Array.from({ length: 5 }, () => info.u16());
  const [domain = '', username = '', password = ''] = lengths.map((length) => text(length + 2));
  info.skip(2); // Address family
  info.skip(info.u16()); // Address
  const directory = text(info.u16());
  info.skip(TIME_ZONE_SESSION_AND_PERFORMANCE_BYTES);

  const suffix = /@(\d+)$/.exec(domain);
  return {
    username,
    password,
    domain: domain.slice(0, suffix?.index),
    monitor: Number(suffix?.[1] ?? 1),
    followsGuest:
      flags < Rdesktop.flagsBelow &&
      codePage === 0 &&
      build <= Rdesktop.maxBuild &&
      directory === Rdesktop.directory,
  };
}
