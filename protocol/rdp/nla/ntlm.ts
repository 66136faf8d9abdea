import { concat, sameBytes } from '../../bytes/arrays.ts';
import { ProtocolError } from '../../bytes/protocol-error.ts';
import { Reader } from '../../bytes/reader.ts';
import { toUtf8, toUtf16 } from '../../bytes/text.ts';
import { Writer } from '../../bytes/writer.ts';
import type { Credentials } from '../../relay/session-messages.ts';
import { CLIENT_NAME } from '../connection/conference.ts';
import { Ending } from '../ending.ts';
import type { Platform } from '../platform.ts';
import { Rc4 } from '../security/rc4.ts';
import { md4 } from './md4.ts';

const SIGNATURE = toUtf8('NTLMSSP\0');
const Type = { negotiate: 1, challenge: 2, authenticate: 3 } as const;

/** MS-NLMP 2.2.2.5 */
const Flag = {
  unicode: 0x1,
  requestTarget: 0x4,
  sign: 0x10,
  seal: 0x20,
  ntlm: 0x200,
  alwaysSign: 0x8000,
  extendedSecurity: 0x80000,
  version: 0x2000000,
  bits128: 0x20000000,
  keyExchange: 0x40000000,
} as const;
const OFFERED = Object.values(Flag).reduce((all: number, flag) => all | flag, 0);
const REQUIRED = Flag.unicode | Flag.extendedSecurity | Flag.bits128 | Flag.keyExchange;

/** MS-NLMP 2.2.2.10: any version of Windows, and revision 15 of NTLM. */
const VERSION = [6, 1, 0xb1, 0x1d, 0, 0, 0, 15];
/** MS-NLMP 2.2.2.1 */
const Pair = { end: 0, flags: 6, timestamp: 7 } as const;
const HAS_MIC = 2;
const MIC_OFFSET = 72;
const MIC_BYTES = 16;
const MS_FROM_1601_TO_1970 = 11_644_473_600_000;

/** MS-NLMP 2.2.1.1, without domain or workstation. */
export const NEGOTIATE = new Writer()
  .bytes(SIGNATURE)
  .u32(Type.negotiate)
  .u32(OFFERED)
  .zeros(16)
  .bytes(VERSION)
  .finish();

/** Answers a challenge with NTLMv2 (MS-NLMP 3.3.2), and returns the means to seal what follows. */
export function answerChallenge(challenge: Uint8Array, credentials: Credentials, platform: Platform) {
  const { hmacMd5, randomBytes } = platform;
  const { flags, nonce, pairs } = readChallenge(challenge);
  const { username, domain, password } = credentials;
  const responseKey = hmacMd5(md4(toUtf16(password)), toUtf16(upperCase(username) + domain));

  const blob = clientBlob(pairs, platform);
  const proof = hmacMd5(responseKey, nonce, blob);
  const sessionKey = randomBytes(16);
  const authenticate = authenticateMessage(flags & OFFERED, [
    new Uint8Array(24),
    concat(proof, blob),
    toUtf16(domain),
    toUtf16(username),
    toUtf16(CLIENT_NAME),
    new Rc4(hmacMd5(responseKey, proof)).apply(sessionKey),
  ]);
  authenticate.set(hmacMd5(sessionKey, NEGOTIATE, challenge, authenticate), MIC_OFFSET);
  return {
    authenticate,
    outgoing: new Sealing('client-to-server', sessionKey, platform),
    incoming: new Sealing('server-to-client', sessionKey, platform),
  };
}

/**
 * As Windows does it: one UTF-16 unit for one, and only where each is the other's counterpart. So `ß`, `ı`
 * and `µ` stay, and so does Georgian, whose capitals are younger than Windows' table.
 */
const upperCase = (name: string) =>
  name.replace(/[^\u10d0-\u10ff]/g, (unit) => {
    const capital = unit.toUpperCase();
    return capital.length === 1 && capital.toLowerCase() === unit ? capital : unit;
  });

/** MS-NLMP 2.2.1.2 */
function readChallenge(bytes: Uint8Array) {
  const message = new Reader(bytes, 'NTLM challenge');
  if (!sameBytes(message.bytes(8), SIGNATURE) || message.u32() !== Type.challenge) {
    throw message.error('is some other message');
  }
  message.skip(8); // Target name
  const flags = message.u32();
  if ((flags & REQUIRED) !== REQUIRED) throw new Ending('security-unsupported');
  const nonce = message.bytes(8);
  message.skip(8 + 4); // Reserved, and the lengths of the pairs, which end by themselves

  const list = new Reader(bytes.subarray(message.u32()), 'NTLM target information');
  const pairs = new Map<number, Uint8Array>();
  for (let id = list.u16(); id !== Pair.end; id = list.u16()) pairs.set(id, list.bytes(list.u16()));
  return { flags, nonce, pairs };
}

/** MS-NLMP 2.2.2.7 */
function clientBlob(serverPairs: ReadonlyMap<number, Uint8Array>, platform: Platform): Uint8Array {
  const ticks = BigInt(Math.round(platform.now()) + MS_FROM_1601_TO_1970) * 10_000n;
  const ownTime = new Writer().u32(Number(ticks & 0xffffffffn)).u32(Number(ticks >> 32n));
  const pairs = new Map(serverPairs).set(Pair.flags, Uint8Array.of(HAS_MIC, 0, 0, 0));

  const blob = new Writer().u8(1).u8(1).zeros(6);
  blob.bytes(pairs.get(Pair.timestamp) ?? ownTime.finish());
  blob.bytes(platform.randomBytes(8)).zeros(4);
  for (const [id, value] of pairs) blob.u16(id).u16(value.length).bytes(value);
  return blob.u32(Pair.end).zeros(4).finish();
}

/** MS-NLMP 2.2.1.3, with its integrity code still zero. */
function authenticateMessage(flags: number, fields: readonly Uint8Array[]): Uint8Array {
  const header = new Writer().bytes(SIGNATURE).u32(Type.authenticate);
  let offset = MIC_OFFSET + MIC_BYTES;
  for (const { length } of fields) {
    header.u16(length).u16(length).u32(offset);
    offset += length;
  }
  return concat(header.u32(flags).bytes(VERSION).zeros(MIC_BYTES).finish(), ...fields);
}

/** One direction's confidentiality and integrity (MS-NLMP 3.4.3, 3.4.4.2). */
export class Sealing {
  readonly #platform: Platform;
  readonly #signingKey: Uint8Array;
  readonly #rc4: Rc4;
  #sequence = 0;

  constructor(
    direction: 'client-to-server' | 'server-to-client',
    sessionKey: Uint8Array,
    platform: Platform,
  ) {
    const key = (use: string) =>
      platform.md5(sessionKey, toUtf8(`session key to ${direction} ${use} key magic constant\0`));
    this.#platform = platform;
    this.#signingKey = key('signing');
    this.#rc4 = new Rc4(key('sealing'));
  }

  seal(message: Uint8Array): Uint8Array {
    const encrypted = this.#rc4.apply(message);
    return concat(this.#sign(message), encrypted);
  }

  open(sealed: Uint8Array): Uint8Array {
    const message = this.#rc4.apply(sealed.subarray(16));
    if (!sameBytes(sealed.subarray(0, 16), this.#sign(message))) {
      throw new ProtocolError('NTLM message', 'its signature is wrong');
    }
    return message;
  }

  #sign(message: Uint8Array): Uint8Array {
    const sequence = new Writer().u32(this.#sequence++).finish();
    const checksum = this.#platform.hmacMd5(this.#signingKey, sequence, message).subarray(0, 8);
    return concat([1, 0, 0, 0], this.#rc4.apply(checksum), sequence);
  }
}
