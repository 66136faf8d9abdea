import { ProtocolError } from './protocol-error.ts';

/** A cursor that checks every length before it reads. Integers are little-endian unless named `be`. */
export class Reader {
  readonly #bytes: Uint8Array;
  readonly #structure: string;
  #offset = 0;

  /** `structure` names what is being read, for errors. */
  constructor(bytes: Uint8Array, structure: string) {
    this.#bytes = bytes;
    this.#structure = structure;
  }

  get remaining(): number {
    return this.#bytes.length - this.#offset;
  }

  u8(): number {
    return this.#bytes[this.#advance(1)]!;
  }

  i8(): number {
    return (this.u8() << 24) >> 24;
  }

  u16(): number {
    const at = this.#advance(2);
    return this.#bytes[at]! | (this.#bytes[at + 1]! << 8);
  }

  u16be(): number {
    const at = this.#advance(2);
    return (this.#bytes[at]! << 8) | this.#bytes[at + 1]!;
  }

  i16(): number {
    return (this.u16() << 16) >> 16;
  }

  i32(): number {
    return this.u16() | (this.u16() << 16);
  }

  u32(): number {
    return this.i32() >>> 0;
  }

  u32be(): number {
    return this.u16be() * 0x10000 + this.u16be();
  }

  /** A view of the next bytes, not a copy. */
  bytes(length: number): Uint8Array {
    const at = this.#advance(length);
    return this.#bytes.subarray(at, at + length);
  }

  rest(): Uint8Array {
    return this.bytes(this.remaining);
  }

  skip(length: number): void {
    this.#advance(length);
  }

  /** A reader confined to the next `length` bytes. */
  nested(length: number, structure: string): Reader {
    return new Reader(this.bytes(length), structure);
  }

  /** An error that names this structure, for the caller to throw. */
  error(problem: string): ProtocolError {
    return new ProtocolError(this.#structure, problem);
  }

  #advance(length: number): number {
    if (!(length >= 0 && length <= this.remaining)) {
      throw this.error(`needs ${length} bytes at offset ${this.#offset}, but ${this.remaining} remain`);
    }
    const at = this.#offset;
    this.#offset += length;
    return at;
  }
}
