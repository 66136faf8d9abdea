import { concat, sameBytes } from '../../bytes/arrays.ts';
import { ProtocolError } from '../../bytes/protocol-error.ts';
import { Writer } from '../../bytes/writer.ts';
import type { Platform } from '../platform.ts';
import { expandSecret, keyedHash, macOf } from './key-schedule.ts';
import { Rc4 } from './rc4.ts';
import { applyRsa, type RsaKey } from './rsa.ts';

export const RANDOM_BYTES = 32;
const MAC_BYTES = 8;
const PACKETS_PER_KEY = 4096;

export interface ServerEncryption {
  readonly random: Uint8Array;
  readonly key: RsaKey;
}

/** The body of the Security Exchange PDU (MS-RDPBCGR 2.2.1.10.1), and the cipher that follows it. */
export function exchangeKeys(server: ServerEncryption, platform: Platform) {
  const random = platform.randomBytes(RANDOM_BYTES);
  const encrypted = applyRsa(random, server.key);
  return {
    encryptedRandom: new Writer().u32(encrypted.length).bytes(encrypted).finish(),
    cipher: new SessionCipher('client', random, server.random, platform),
  };
}

/** One end's 128-bit RC4 and signatures (MS-RDPBCGR 5.3.5.1, 5.3.6.1). */
export class SessionCipher {
  readonly #platform: Platform;
  readonly #macKey: Uint8Array;
  readonly #outgoing: KeyStream;
  readonly #incoming: KeyStream;

  constructor(
    end: 'client' | 'server',
    clientRandom: Uint8Array,
    serverRandom: Uint8Array,
    platform: Platform,
  ) {
    const randoms = concat(clientRandom, serverRandom);
    const preMaster = concat(clientRandom.subarray(0, 24), serverRandom.subarray(0, 24));
    const keys = expandSecret(platform, expandSecret(platform, preMaster, 'ABC', randoms), 'XYZ', randoms);
    const stream = (at: number) => new KeyStream(platform.md5(keys.subarray(at, at + 16), randoms), platform);
    const [toClient, toServer] = [stream(16), stream(32)];
    this.#platform = platform;
    this.#macKey = keys.subarray(0, 16);
    this.#outgoing = end === 'client' ? toServer : toClient;
    this.#incoming = end === 'client' ? toClient : toServer;
  }

  /** The signature, and then the encrypted data. */
  seal(data: Uint8Array): Uint8Array {
    return concat(this.#sign(data), this.#outgoing.apply(data));
  }

  /** FreeRDP salts its signatures whether or not that was offered. */
  open(sealed: Uint8Array, salted = false): Uint8Array {
    const salt = salted ? this.#incoming.packets : undefined;
    const data = this.#incoming.apply(sealed.subarray(MAC_BYTES));
    if (!sameBytes(sealed.subarray(0, MAC_BYTES), this.#sign(data, salt))) {
      throw new ProtocolError('encrypted packet', 'its signature is wrong');
    }
    return data;
  }

  #sign(data: Uint8Array, salt?: number): Uint8Array {
    return macOf(this.#platform, this.#macKey, data, salt).subarray(0, MAC_BYTES);
  }
}

/** One direction's RC4, with its key updates (MS-RDPBCGR 5.3.7.1). */
class KeyStream {
  packets = 0;
  readonly #platform: Platform;
  readonly #initialKey: Uint8Array;
  #key: Uint8Array;
  #rc4: Rc4;

  constructor(key: Uint8Array, platform: Platform) {
    this.#platform = platform;
    this.#initialKey = key;
    this.#key = key;
    this.#rc4 = new Rc4(key);
  }

  apply(packet: Uint8Array): Uint8Array {
    if (this.packets > 0 && this.packets % PACKETS_PER_KEY === 0) {
      const seed = keyedHash(this.#platform, this.#initialKey, this.#key);
      this.#key = new Rc4(seed).apply(seed);
      this.#rc4 = new Rc4(this.#key);
    }
    this.packets++;
    return this.#rc4.apply(packet);
  }
}
