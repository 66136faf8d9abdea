import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { nodePlatform } from '../../../../gateway/sources/rdp/platform.ts';
import type { Reader } from '../../../../protocol/bytes/reader.ts';
import { Writer } from '../../../../protocol/bytes/writer.ts';
import { ENCRYPTION_128_BIT } from '../../../../protocol/rdp/connection/conference.ts';
import { applyRsa, fromLittleEndian, RSA_PADDING_BYTES } from '../../../../protocol/rdp/security/rsa.ts';
import { RANDOM_BYTES, SessionCipher } from '../../../../protocol/rdp/security/standard-security.ts';

const LEVEL_CLIENT_COMPATIBLE = 2;
const RSA_BYTES = 64;
const RSA_PADDED_BYTES = RSA_BYTES + RSA_PADDING_BYTES;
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
    const random = rsa(exchange.bytes(RSA_BYTES), this.#privateExponent, this.#modulus);
    return new SessionCipher('server', random.subarray(0, RANDOM_BYTES), this.#serverRandom, nodePlatform);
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
    const digest = Buffer.concat([
      nodePlatform.md5(out.finish()),
      Buffer.of(0),
      Buffer.alloc(45, 0xff),
      Buffer.of(1),
    ]);
    const signature = rsa(digest, Buffer.from(SIGNING_EXPONENT, 'hex'), Buffer.from(SIGNING_MODULUS, 'hex'));
    return out.u16(Blob.signature).u16(RSA_PADDED_BYTES).bytes(signature).finish();
  }
}

/** All little-endian, with RDP's padding after the result. */
const rsa = (message: Uint8Array, exponent: Uint8Array, modulus: Uint8Array) =>
  applyRsa(message, { exponent: fromLittleEndian(exponent), modulus: fromLittleEndian(modulus) });
