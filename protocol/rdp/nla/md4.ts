import { Reader } from '../../bytes/reader.ts';
import { Writer } from '../../bytes/writer.ts';

interface Round {
  mix(x: number, y: number, z: number): number;
  readonly constant: number;
  readonly shifts: readonly number[];
  readonly order: readonly number[];
}

const ROUNDS: readonly Round[] = [
  {
    mix: (x, y, z) => (x & y) | (~x & z),
    constant: 0,
    shifts: [3, 7, 11, 19],
    order: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
  },
  {
    mix: (x, y, z) => (x & y) | (x & z) | (y & z),
    constant: 0x5a827999,
    shifts: [3, 5, 9, 13],
    order: [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15],
  },
  {
    mix: (x, y, z) => x ^ y ^ z,
    constant: 0x6ed9eba1,
    shifts: [3, 9, 11, 15],
    order: [0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15],
  },
];

/** MD4 (RFC 1320), which NTLM needs and Node's OpenSSL no longer has. */
export function md4(message: Uint8Array): Uint8Array {
  const padded = new Writer().bytes(message).u8(0x80);
  padded.zeros((56 - padded.length) & 63);
  const blocks = new Reader(
    padded
      .u32(message.length * 8)
      .u32(0)
      .finish(),
    'MD4 input',
  );

  let state: [number, number, number, number] = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476];
  while (blocks.remaining > 0) {
    const words = Array.from({ length: 16 }, () => blocks.i32());
    let [a, b, c, d] = state;
    for (const { mix, constant, shifts, order } of ROUNDS) {
      for (const [step, word] of order.entries()) {
        const sum = (a + mix(b, c, d) + words[word]! + constant) | 0;
        const shift = shifts[step % 4]!;
        [a, b, c, d] = [d, (sum << shift) | (sum >>> (32 - shift)), b, c];
      }
    }
    state = [(state[0] + a) | 0, (state[1] + b) | 0, (state[2] + c) | 0, (state[3] + d) | 0];
  }
  return state.reduce((digest, word) => digest.u32(word), new Writer(16)).finish();
}
