import { createHash, generateKeyPairSync, randomBytes } from 'node:crypto';
import type { Reader } from '../../../protocol/bytes/reader.ts';
import { Writer } from '../../../protocol/bytes/writer.ts';

export const ENCRYPTION_128_BIT = 2;

const LEVEL_CLIENT_COMPATIBLE = 2;
const RSA_BYTES = 64;
const RSA_PADDED_BYTES = RSA_BYTES + 8;
const RANDOM_BYTES = 32;
const PACKETS_PER_KEY = 4096;
const PAD_1 = Buffer.alloc(40, 0x36);
const PAD_2 = Buffer.alloc(48, 0x5c);
const Blob = { publicKey: 6, signature: 8 } as const;

/** The Terminal Services signing key, which MS-RDPBCGR 5.3.3.1.1 publishes. Little-endian. */
const SIGNING_MODULUS =
  '3d3a5ebd72433ec94dbbc11e4aba5fcb3e882087eff5c1e2d7b76b9af2524595' +
  'ce63656b583afeef7ce7bffe3df65c7d6c5e06091af561bb2093095f056dea87';
const SIGNING_EXPONENT =
  '87a71932da11875558001616256568f8243ee6fae9674994cf92cc3399e80860' +
  '179a129f24ddb12499c73ab80a7b0ddd350779170b519bb3c7100113e73ff35f';

/** The server's half of the Standard RDP Security key exchange, with a new 512-bit key. */
export class KeyExchange {
  readonly #serverRandom = randomBytes(RANDOM_BYTES);
  readonly #modulus: Buffer;
  readonly #privateExponent: Buffer;

  constructor() {
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: RSA_BYTES * 8 });
    const { n, d } = privateKey.export({ format: 'jwk' });
    this.#modulus = Buffer.from(n!, 'base64url').reverse();
    this.#privateExponent = Buffer.from(d!, 'base64url').reverse();
  }

  /** MS-RDPBCGR 2.2.1.4.3 */
  serverSecurityData(): Uint8Array {
    const certificate = this.#certificate();
    const out = new Writer().u32(ENCRYPTION_128_BIT).u32(LEVEL_CLIENT_COMPATIBLE);
    return out
      .u32(RANDOM_BYTES)
      .u32(certificate.length)
      .bytes(this.#serverRandom)
      .bytes(certificate)
      .finish();
  }

  /** Reads a Security Exchange PDU (MS-RDPBCGR 2.2.1.10) and derives the keys (5.3.5.1). */
  finish(exchange: Reader): SessionCipher {
    if (exchange.u32() !== RSA_PADDED_BYTES) throw exchange.error('the client random is not 72 bytes');
    const clientRandom = rsa(exchange.bytes(RSA_BYTES), this.#privateExponent, this.#modulus);
    const randoms = Buffer.concat([clientRandom.subarray(0, RANDOM_BYTES), this.#serverRandom]);
    const expand = (secret: Uint8Array, salts: string[]) =>
      Buffer.concat(salts.map((salt) => md5(secret, sha1(Buffer.from(salt), secret, randoms))));
    const preMaster = Buffer.concat([clientRandom.subarray(0, 24), this.#serverRandom.subarray(0, 24)]);
    const keys = expand(expand(preMaster, ['A', 'BB', 'CCC']), ['X', 'YY', 'ZZZ']);
    const macKey = keys.subarray(0, 16);
    return {
      outgoing: new KeyStream(md5(keys.subarray(16, 32), randoms)),
      incoming: new KeyStream(md5(keys.subarray(32, 48), randoms)),
      sign: (data) =>
        md5(macKey, PAD_2, sha1(macKey, PAD_1, new Writer().u32(data.length).finish(), data)).subarray(0, 8),
    };
  }

  /** MS-RDPBCGR 2.2.1.4.3.1.1, signed as in 5.3.3.1.2 */
  #certificate(): Uint8Array {
    const key = new Writer().bytes(Buffer.from('RSA1')).u32(RSA_PADDED_BYTES);
    key
      .u32(RSA_BYTES * 8)
      .u32(RSA_BYTES - 1)
      .u32(65537)
      .bytes(this.#modulus)
      .zeros(8);
    const out = new Writer().u32(1).u32(1).u32(1).u16(Blob.publicKey).u16(key.length).bytes(key.finish());
    const digest = Buffer.concat([md5(out.finish()), Buffer.of(0), Buffer.alloc(45, 0xff), Buffer.of(1)]);
    const signature = rsa(digest, Buffer.from(SIGNING_EXPONENT, 'hex'), Buffer.from(SIGNING_MODULUS, 'hex'));
    return out.u16(Blob.signature).u16(RSA_PADDED_BYTES).bytes(signature).zeros(8).finish();
  }
}

export interface SessionCipher {
  readonly outgoing: KeyStream;
  readonly incoming: KeyStream;
  sign(data: Uint8Array): Uint8Array;
}

/** One direction's RC4, with its key updates (MS-RDPBCGR 5.3.7.1). */
class KeyStream {
  readonly #initialKey: Uint8Array;
  #key: Uint8Array;
  #rc4: (data: Uint8Array) => Uint8Array;
  #packets = 0;

  constructor(key: Uint8Array) {
    this.#initialKey = key;
    this.#key = key;
    this.#rc4 = rc4(key);
  }

  apply(packet: Uint8Array): Uint8Array {
    if (this.#packets === PACKETS_PER_KEY) {
      const seed = md5(this.#initialKey, PAD_2, sha1(this.#initialKey, PAD_1, this.#key));
      this.#key = rc4(seed)(seed);
      this.#rc4 = rc4(this.#key);
      this.#packets = 0;
    }
    this.#packets++;
    return this.#rc4(packet);
  }
}

function rc4(key: Uint8Array): (data: Uint8Array) => Uint8Array {
  const s = Uint8Array.from({ length: 256 }, (_, i) => i);
  for (let i = 0, j = 0; i < 256; i++) {
    j = (j + s[i]! + key[i % key.length]!) & 255;
    [s[i], s[j]] = [s[j]!, s[i]!];
  }
  let i = 0;
  let j = 0;
  return (data) =>
    Uint8Array.from(data, (byte) => {
      i = (i + 1) & 255;
      j = (j + s[i]!) & 255;
      [s[i], s[j]] = [s[j]!, s[i]!];
      return byte ^ s[(s[i]! + s[j]!) & 255]!;
    });
}

const md5 = (...parts: Uint8Array[]) => createHash('md5').update(Buffer.concat(parts)).digest();
const sha1 = (...parts: Uint8Array[]) => createHash('sha1').update(Buffer.concat(parts)).digest();

/** Textbook RSA on little-endian numbers. */
function rsa(message: Uint8Array, exponent: Uint8Array, modulus: Uint8Array): Buffer {
  const number = (bytes: Uint8Array) => BigInt(`0x${Buffer.from(bytes).reverse().toString('hex')}`);
  const n = number(modulus);
  let result = 1n;
  for (let base = number(message), e = number(exponent); e > 0n; e >>= 1n, base = (base * base) % n) {
    if (e & 1n) result = (result * base) % n;
  }
  return Buffer.from(result.toString(16).padStart(RSA_BYTES * 2, '0'), 'hex').reverse();
}
