import { Writer } from '../../bytes/writer.ts';

/** A message that arrives in pieces. Memory follows the bytes that came, not the length that was announced. */
export class Reassembly {
  readonly #length: number;
  /** Absent for a message that is only being skipped. */
  readonly #bytes: Writer | undefined;
  #received = 0;

  constructor(length: number, maxBytes: number) {
    this.#length = length;
    this.#bytes = length <= maxBytes ? new Writer(Math.min(length, 256 * 1024)) : undefined;
  }

  get complete(): boolean {
    return this.#received >= this.#length;
  }

  /** Once it is complete, unless it is over the limit. */
  get message(): Uint8Array | undefined {
    return this.complete ? this.#bytes?.finish() : undefined;
  }

  add(piece: Uint8Array): void {
    this.#bytes?.bytes(piece.subarray(0, this.#length - this.#received));
    this.#received += piece.length;
  }
}
