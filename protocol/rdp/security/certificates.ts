import { readElement, readTagged, Tag } from '../../bytes/asn1.ts';
import { Reader } from '../../bytes/reader.ts';
import { fromBigEndian, fromLittleEndian, type RsaKey } from './rsa.ts';

const PROPRIETARY = 1;
const MIN_MODULUS = 1n << 503n;
/** 8192 bits, with a sign byte or RDP's padding. */
const MAX_MODULUS_BYTES = 1024 + 8;
const MAX_EXPONENT_BYTES = 8;

/**
 * The key in a server certificate of MS-RDPBCGR 2.2.1.4.3.1. Its signature is not checked: the signing
 * key is published, so it proves nothing.
 */
export function readServerCertificate(bytes: Uint8Array): RsaKey {
  const certificate = new Reader(bytes, 'server certificate');
  if ((certificate.u32() & 0x7fffffff) === PROPRIETARY) {
    certificate.skip(4 + 4 + 2 + 2 + 4); // Algorithms, the blob's type and length, "RSA1"
    const modulusBytes = certificate.u32();
    certificate.skip(8); // The same length in bits and in usable bytes
    const exponent = certificate.bytes(4);
    return checkedKey(certificate, certificate.bytes(modulusBytes), exponent, fromLittleEndian);
  }

  let last: Uint8Array = new Uint8Array(0);
  for (let count = certificate.u32(); count > 0; count--) last = certificate.bytes(certificate.u32());
  const key = readTagged(new Reader(subjectPublicKey(last), 'RSA key'), Tag.sequence, 'RSA key');
  const readInteger = () => readTagged(key, Tag.integer, 'RSA key').rest();
  return checkedKey(key, readInteger(), readInteger(), fromBigEndian);
}

/** The content of an X.509 certificate's subjectPublicKey (RFC 5280 4.1). */
export function subjectPublicKey(der: Uint8Array): Uint8Array {
  const structure = 'X.509 certificate';
  const body = readTagged(
    readTagged(new Reader(der, structure), Tag.sequence, structure),
    Tag.sequence,
    structure,
  );
  // Version 1, as VirtualBox has it, starts with the serial number.
  const hasVersion = readElement(body, structure).tag === Tag.context;
  // Then the algorithm, issuer, validity and subject.
  for (let fields = hasVersion ? 5 : 4; fields > 0; fields--) readElement(body, structure);
  const keyInfo = readTagged(body, Tag.sequence, structure);
  readElement(keyInfo, structure);
  return readTagged(keyInfo, Tag.bitString, structure).rest().subarray(1);
}

function checkedKey(
  source: Reader,
  modulus: Uint8Array,
  exponent: Uint8Array,
  toNumber: (bytes: Uint8Array) => bigint,
): RsaKey {
  if (modulus.length > MAX_MODULUS_BYTES || exponent.length > MAX_EXPONENT_BYTES) {
    throw source.error('the key is longer than 8192 bits');
  }
  const key = { modulus: toNumber(modulus), exponent: toNumber(exponent) };
  if (key.modulus < MIN_MODULUS) throw source.error('the key is shorter than 512 bits');
  return key;
}
