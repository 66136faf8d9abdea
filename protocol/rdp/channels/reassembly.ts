import { Writer } from '../../bytes/writer.ts';

/** Room is made for this many times the first piece, which spares most messages any copying. */
const HEADROOM = 128;

/** A message that arrives in pieces. Memory follows the bytes that came, not the length that was announced. */
export class Reassembly {
  readonly #length: number;
  readonly #skipped: boolean;
  #bytes: Writer | undefined;
  #received = 0;

  constructor(length: number, maxBytes: number) {
    this.#length = length;
    this.#skipped = length > maxBytes;
  }

  get complete(): boolean {
    return this.#received >= this.#length;
  }

  /** Once it is complete, unless it is over the limit. */
  get message(): Uint8Array | undefined {
    return this.complete ? this.#bytes?.finish() : undefined;
  }

  add(piece: Uint8Array): void {
    if (!this.#skipped) this.#bytes ??= new Writer(Math.min(this.#length, piece.length * HEADROOM));
    this.#bytes?.bytes(piece.subarray(0, this.#length - this.#received));
    this.#received += piece.length;
  }
}
