/** The RC4 stream cipher, which Node's OpenSSL no longer has. */
export class Rc4 {
  readonly #state = Uint8Array.from({ length: 256 }, (_, i) => i);
  #i = 0;
  #j = 0;

  constructor(key: Uint8Array) {
    const state = this.#state;
    for (let i = 0, j = 0; i < 256; i++) {
      j = (j + state[i]! + key[i % key.length]!) & 255;
      [state[i], state[j]] = [state[j]!, state[i]!];
    }
  }

  /** Encrypts or decrypts the next bytes of the stream, into new memory. */
  apply(input: Uint8Array): Uint8Array {
    const output = new Uint8Array(input.length);
    const state = this.#state;
    let i = this.#i;
    let j = this.#j;
    for (let at = 0; at < input.length; at++) {
      i = (i + 1) & 255;
      const a = state[i]!;
      j = (j + a) & 255;
      const b = state[j]!;
      state[i] = b;
      state[j] = a;
      output[at] = input[at]! ^ state[(a + b) & 255]!;
    }
    this.#i = i;
    this.#j = j;
    return output;
  }
}
