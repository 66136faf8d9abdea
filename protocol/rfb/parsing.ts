import { Reader } from '../bytes/reader.ts';
import { fromUtf8 } from '../bytes/text.ts';

/** RFB has no packets, so its parser asks for a number of bytes at a time. */
export type Parsing<Result = void> = Generator<number, Result, Uint8Array>;

const MAX_TEXT_BYTES = 1024;
const SKIPPED_AT_ONCE = 16_384;

export function* take(count: number, structure: string): Parsing<Reader> {
  return new Reader(count > 0 ? yield count : new Uint8Array(0), structure);
}

export function* skip(count: number): Parsing {
  for (let left = count; left > 0; left -= SKIPPED_AT_ONCE) yield Math.min(left, SKIPPED_AT_ONCE);
}

/** A text after its length, cut to a kilobyte. */
export function* takeText(structure: string): Parsing<string> {
  const length = (yield* take(4, structure)).u32be();
  const text = fromUtf8((yield* take(Math.min(length, MAX_TEXT_BYTES), structure)).rest());
  yield* skip(length - MAX_TEXT_BYTES);
  return text;
}
