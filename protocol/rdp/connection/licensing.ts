import { concat } from '../../bytes/arrays.ts';
import { Reader } from '../../bytes/reader.ts';
import { toUtf8 } from '../../bytes/text.ts';
import { Writer } from '../../bytes/writer.ts';
import { Ending } from '../ending.ts';
import type { RdpOptions } from '../options.ts';
import type { Platform } from '../platform.ts';
import { readServerCertificate } from '../security/certificates.ts';
import { expandSecret, macOf } from '../security/key-schedule.ts';
import { Rc4 } from '../security/rc4.ts';
import { applyRsa, type RsaKey } from '../security/rsa.ts';
import { RANDOM_BYTES } from '../security/standard-security.ts';
import { Data } from '../session/share.ts';
import { CLIENT_NAME } from './conference.ts';
import type { Step } from './step.ts';
import { SecurityFlag, type Transport } from './transport.ts';

/** MS-RDPBCGR 2.2.1.12.1.1 */
const Message = {
  request: 0x01,
  challenge: 0x02,
  newLicence: 0x03,
  upgradedLicence: 0x04,
  newLicenceRequest: 0x13,
  challengeResponse: 0x15,
  alert: 0xff,
} as const;
const Blob = { random: 0x02, encrypted: 0x09, userName: 0x0f, machineName: 0x10 } as const;
const VERSION_3 = 3;
const VALID_CLIENT = 7;
const NO_TRANSITION = 2;
const KEY_EXCHANGE_RSA = 1;
const PLATFORM_ID = 0x04010000;
const PRE_MASTER_BYTES = 48;
/** The type, three bytes on compression, and the code. */
const ERROR_INFO_TAIL_BYTES = 8;
/** MS-RDPELE 2.2.2.5.1: version 1.0, another platform, full detail. */
const CHALLENGE_RESPONSE_HEADER = [0x00, 0x01, 0x00, 0xff, 0x03, 0x00];

interface LicenceKeys {
  readonly mac: Uint8Array;
  readonly encryption: Uint8Array;
}

/**
 * MS-RDPELE 1.3.3, for a client that stores no licence. VirtualBox, like most servers, says at once
 * that none is needed.
 */
export function* obtainLicence(
  transport: Transport,
  options: RdpOptions,
  serverKey: RsaKey | undefined,
): Step<void> {
  const send = (type: number, body: Uint8Array) => {
    const preamble = new Writer().u8(type).u8(VERSION_3);
    transport.sendSecurityPacket(SecurityFlag.licence, concat(preamble.u16(4 + body.length).finish(), body));
  };

  let { type, body } = readMessage(transport, yield 'packet');
  if (type === Message.request) {
    const { request, keys } = newLicenceRequest(body, options, serverKey);
    send(Message.newLicenceRequest, request);
    ({ type, body } = readMessage(transport, yield 'packet'));
    if (type === Message.challenge) {
      send(Message.challengeResponse, challengeResponse(body, keys, options.platform));
      ({ type, body } = readMessage(transport, yield 'packet'));
    }
  }

  if (type === Message.newLicence || type === Message.upgradedLicence) return;
  if (type !== Message.alert) throw body.error(`type ${type} came out of turn`);
  const code = body.u32();
  if (code !== VALID_CLIENT && body.u32() !== NO_TRANSITION) throw new Ending('licence-refused', code);
}

function readMessage(transport: Transport, packet: Uint8Array): { type: number; body: Reader } {
  const { flags, data } = transport.readSecurityPacket(packet);
  const body = new Reader(data, 'licensing message');
  if (!(flags & SecurityFlag.licence)) {
    // Windows refuses a licence or a session with Set Error Info (MS-RDPBCGR 2.2.5.1), which ends the packet.
    const end = new Reader(data.subarray(-ERROR_INFO_TAIL_BYTES), 'licensing message');
    if ((end.u32() & 0xff) === Data.errorInfo) throw new Ending('disconnected', end.u32());
    throw body.error('something else came in its place');
  }
  const type = body.u8();
  body.skip(3);
  return { type, body };
}

function readBlob(reader: Reader): Uint8Array {
  reader.skip(2);
  return reader.bytes(reader.u16());
}

const blob = (type: number, bytes: Uint8Array) =>
  new Writer().u16(type).u16(bytes.length).bytes(bytes).finish();

/** Reads MS-RDPELE 2.2.2.1, answers with 2.2.2.2, and derives the keys of 5.1.2. */
function newLicenceRequest(
  offer: Reader,
  { platform, credentials }: RdpOptions,
  knownKey: RsaKey | undefined,
) {
  const serverRandom = offer.bytes(RANDOM_BYTES);
  offer.skip(4); // Product version
  offer.skip(offer.u32()); // Company
  offer.skip(offer.u32()); // Product
  readBlob(offer); // Key exchange algorithms
  const certificate = readBlob(offer);
  const key = certificate.length > 0 ? readServerCertificate(certificate) : knownKey;
  if (!key) throw offer.error('has no certificate');

  const clientRandom = platform.randomBytes(RANDOM_BYTES);
  const preMaster = platform.randomBytes(PRE_MASTER_BYTES);
  const master = expandSecret(platform, preMaster, 'ABC', concat(clientRandom, serverRandom));
  const material = expandSecret(platform, master, 'ABC', concat(serverRandom, clientRandom));
  const keys: LicenceKeys = {
    mac: material.subarray(0, 16),
    encryption: platform.md5(material.subarray(16, 32), clientRandom, serverRandom),
  };
  const request = concat(
    new Writer().u32(KEY_EXCHANGE_RSA).u32(PLATFORM_ID).finish(),
    clientRandom,
    blob(Blob.random, applyRsa(preMaster, key)),
    blob(Blob.userName, toUtf8(`${credentials?.username ?? ''}\0`)),
    blob(Blob.machineName, toUtf8(`${CLIENT_NAME}\0`)),
  );
  return { request, keys };
}

/** Reads MS-RDPELE 2.2.2.4, and answers with 2.2.2.5. */
function challengeResponse(message: Reader, keys: LicenceKeys, platform: Platform): Uint8Array {
  const crypt = (bytes: Uint8Array) => new Rc4(keys.encryption).apply(bytes);
  message.skip(4);
  const challenge = crypt(readBlob(message));
  const response = new Writer()
    .bytes(CHALLENGE_RESPONSE_HEADER)
    .u16(challenge.length)
    .bytes(challenge)
    .finish();
  const hardwareId = new Writer()
    .u32(PLATFORM_ID)
    .bytes(platform.md5(toUtf8(CLIENT_NAME)))
    .finish();
  return concat(
    blob(Blob.encrypted, crypt(response)),
    blob(Blob.encrypted, crypt(hardwareId)),
    macOf(platform, keys.mac, concat(response, hardwareId)),
  );
}
