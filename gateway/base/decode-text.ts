import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

/** The Unicode encoding that the bytes show by a byte-order mark or by their form, if any. */
export function detectUnicode(bytes: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' | undefined {
  const [first, second] = bytes;
  // Without a mark, UTF-16 shows in the zero half of the first, ASCII, character.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

/** Text without its byte-order mark, and with LF for CRLF. */
export const decodeText = (bytes: Buffer, encoding: string): string =>
  iconv.decode(bytes, encoding as iconv.Encoding).replaceAll('\r\n', '\n');
