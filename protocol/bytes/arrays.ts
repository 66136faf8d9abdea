type Parts = readonly ArrayLike<number>[];

const SLAB_BYTES = 64 * 1024;
let slab = new Uint8Array(0);

const lengthOf = (parts: Parts) => parts.reduce((sum, part) => sum + part.length, 0);

function fill(whole: Uint8Array<ArrayBuffer>, parts: Parts): Uint8Array<ArrayBuffer> {
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export const concat = (...parts: Parts): Uint8Array<ArrayBuffer> =>
  fill(new Uint8Array(lengthOf(parts)), parts);

/**
 * For what is sent and then dropped. Small results share a buffer, never their bytes: one buffer for each
 * packet keeps the garbage collector busier than all the rest of a bulk transfer.
 */
export function concatShortLived(...parts: Parts): Uint8Array {
  const length = lengthOf(parts);
  if (length > SLAB_BYTES / 8) return concat(...parts);
  if (length > slab.length) slab = new Uint8Array(SLAB_BYTES);
  const whole = slab.subarray(0, length);
  slab = slab.subarray(length);
  return fill(whole, parts);
}

/** Takes as long wherever the two differ, so it can compare signatures. */
export const sameBytes = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.reduce((differences, byte, i) => differences | (byte ^ b[i]!), 0) === 0;

export const fromHex = (digits: string): Uint8Array =>
  Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
