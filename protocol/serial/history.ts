const LINE_FEED = 0x0a;
/** How far to look for the start of a line. */
const MAX_LINE_BYTES = 1024;

/** The latest bytes of an endless stream, addressed by their position in it. */
export class History {
  readonly #ring: Uint8Array;
  #end = 0;

  constructor(capacity: number) {
    this.#ring = new Uint8Array(capacity);
  }

  get start(): number {
    return Math.max(0, this.#end - this.#ring.length);
  }

  get end(): number {
    return this.#end;
  }

  append(bytes: Uint8Array): void {
    const ring = this.#ring;
    const kept = bytes.subarray(-ring.length);
    this.#end += bytes.length;
    const offset = (this.#end - kept.length) % ring.length;
    ring.set(kept.subarray(0, ring.length - offset), offset);
    ring.set(kept.subarray(ring.length - offset));
  }

  /** A copy of up to `limit` bytes, from a position between `start` and `end`. */
  read(from: number, limit: number): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(Math.min(limit, this.#end - from));
    const offset = from % this.#ring.length;
    const head = this.#ring.subarray(offset, offset + bytes.length);
    bytes.set(head);
    bytes.set(this.#ring.subarray(0, bytes.length - head.length), head.length);
    return bytes;
  }

  /** Where to begin so as to get about the last `count` bytes: at a line, or at least at a character. */
  startOfLast(count: number): number {
    const from = Math.max(this.start, this.#end - count);
    if (from === 0) return 0;
    const bytes = this.read(from, MAX_LINE_BYTES);
    const line = bytes.indexOf(LINE_FEED) + 1;
    const character = bytes.findIndex((byte) => (byte & 0xc0) !== 0x80);
    return from + (line || Math.max(character, 0));
  }
}
