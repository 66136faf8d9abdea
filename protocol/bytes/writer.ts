/** A buffer that grows as it is written. Integers are little-endian unless named `be`. */
export class Writer {
  #bytes: Uint8Array<ArrayBuffer>;
  #length = 0;

  constructor(capacity = 64) {
    this.#bytes = new Uint8Array(capacity);
  }

  get length(): number {
    return this.#length;
  }

  u8(value: number): this {
    const at = this.#extend(1);
    this.#bytes[at] = value;
    return this;
  }

  u16(value: number): this {
    return this.u8(value).u8(value >> 8);
  }

  u16be(value: number): this {
    return this.u8(value >> 8).u8(value);
  }

  u32(value: number): this {
    return this.u16(value).u16(value >>> 16);
  }

  u32be(value: number): this {
    return this.u16be(value >>> 16).u16be(value);
  }

  bytes(bytes: ArrayLike<number>): this {
    const at = this.#extend(bytes.length);
    this.#bytes.set(bytes, at);
    return this;
  }

  zeros(count: number): this {
    this.reserve(count).fill(0);
    return this;
  }

  /** Room for the caller to fill, valid until the next write. */
  reserve(count: number): Uint8Array {
    const at = this.#extend(count);
    return this.#bytes.subarray(at, at + count);
  }

  /** A view of what was written, not a copy. */
  finish(): Uint8Array<ArrayBuffer> {
    return this.#bytes.subarray(0, this.#length);
  }

  /** Starts again in the same memory, which invalidates what `finish` returned. */
  clear(): this {
    this.#length = 0;
    return this;
  }

  #extend(count: number): number {
    const at = this.#length;
    this.#length += count;
    if (this.#length > this.#bytes.length) {
      const grown = new Uint8Array(Math.max(this.#length, this.#bytes.length * 2));
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    return at;
  }
}
