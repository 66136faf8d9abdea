export interface RsaKey {
  readonly modulus: bigint;
  readonly exponent: bigint;
}

/** RDP follows each RSA number with this many zeros. */
export const RSA_PADDING_BYTES = 8;

export const fromLittleEndian = (bytes: Uint8Array): bigint =>
  bytes.reduceRight((number, byte) => (number << 8n) | BigInt(byte), 0n);

export const fromBigEndian = (bytes: Uint8Array): bigint =>
  bytes.reduce((number, byte) => (number << 8n) | BigInt(byte), 0n);

/** Textbook RSA on little-endian numbers (MS-RDPBCGR 5.3.4.1), with the padding after the result. */
export function applyRsa(message: Uint8Array, { modulus, exponent }: RsaKey): Uint8Array {
  let result = 1n;
  for (let base = fromLittleEndian(message), e = exponent; e > 0n; e >>= 1n) {
    if (e & 1n) result = (result * base) % modulus;
    base = (base * base) % modulus;
  }
  const length = Math.ceil(modulus.toString(16).length / 2) + RSA_PADDING_BYTES;
  return Uint8Array.from({ length }, (_, i) => Number((result >> BigInt(i * 8)) & 255n));
}
