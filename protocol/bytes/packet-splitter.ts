/** The length of the packet that starts so, or while that is unknown, how many bytes could tell. */
export type Measure = (head: Uint8Array) => number;

/** Cuts a stream into packets, copying only those that straddle chunks. */
export class PacketSplitter {
  readonly #measure: Measure;
  readonly #deliver: (packet: Uint8Array) => void;
  /** The start of a packet, with room for as much as is known to be missing. */
  #partial: Uint8Array | undefined;
  #filled = 0;

  /** `deliver` may keep a packet, so whoever pushes a chunk must not reuse its memory. */
  constructor(measure: Measure, deliver: (packet: Uint8Array) => void) {
    this.#measure = measure;
    this.#deliver = deliver;
  }

  push(chunk: Uint8Array): void {
    let rest = chunk;
    while (rest.length > 0) {
      rest = rest.subarray(this.#partial ? this.#continue(this.#partial, rest) : this.#begin(rest));
    }
  }

  /** Delivers the packet at the start of these bytes, or keeps them all. Returns its length. */
  #begin(bytes: Uint8Array): number {
    const length = this.#measure(bytes);
    if (length <= bytes.length) this.#deliver(bytes.subarray(0, length));
    else {
      this.#partial = new Uint8Array(length);
      this.#partial.set(bytes);
      this.#filled = bytes.length;
    }
    return length;
  }

  #continue(partial: Uint8Array, bytes: Uint8Array): number {
    const missing = partial.length - this.#filled;
    partial.set(bytes.subarray(0, missing), this.#filled);
    this.#filled += bytes.length;
    if (bytes.length >= missing) {
      this.#partial = undefined;
      this.#begin(partial);
    }
    return missing;
  }
}
