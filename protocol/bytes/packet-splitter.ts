import { Writer } from './writer.ts';

/** The length of the packet that starts so, or while that is unknown, how many bytes could tell. */
export type Measure = (head: Uint8Array) => number;

/** Cuts a stream into packets, copying only those that straddle chunks. */
export class PacketSplitter {
  readonly #partial = new Writer();
  readonly #measure: Measure;
  readonly #deliver: (packet: Uint8Array) => void;

  /** A packet is valid only during its call to `deliver`. */
  constructor(measure: Measure, deliver: (packet: Uint8Array) => void) {
    this.#measure = measure;
    this.#deliver = deliver;
  }

  push(chunk: Uint8Array): void {
    let rest = chunk;
    while (rest.length > 0) {
      const taken = this.#partial.length > 0 ? this.#continue(rest) : this.#begin(rest);
      rest = rest.subarray(taken);
    }
  }

  #begin(bytes: Uint8Array): number {
    const length = this.#measure(bytes);
    if (length <= bytes.length) this.#deliver(bytes.subarray(0, length));
    else this.#partial.bytes(bytes);
    return length;
  }

  #continue(bytes: Uint8Array): number {
    const missing = this.#measure(this.#partial.finish()) - this.#partial.length;
    const packet = this.#partial.bytes(bytes.subarray(0, missing)).finish();
    if (this.#measure(packet) === packet.length) {
      this.#partial.clear();
      this.#deliver(packet);
    }
    return missing;
  }
}
