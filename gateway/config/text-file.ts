import { closeSync, openSync, readSync } from 'node:fs';
import { decodeText, detectUnicode } from '../base/decode-text.ts';
import { ConfigError, systemReason } from './config-error.ts';

export const MAX_FILE_BYTES = 1024 * 1024;

/** Reads the same text whichever editor saved it. A legacy code page cannot be told, so it is refused unless named. */
export function readTextFile(
  path: string,
  { codePage, maxBytes }: { codePage?: string; maxBytes?: number } = {},
): string {
  const bytes = readBounded(path, maxBytes);
  const encoding = detectUnicode(bytes) ?? codePage;
  const text = decodeText(bytes, encoding ?? 'utf-8').replaceAll('\r', '\n');
  const unreadable = encoding ? text.indexOf('\0') : text.indexOf('\ufffd');
  if (unreadable < 0) return text;
  const line = text.slice(0, unreadable).split('\n').length;
  throw new ConfigError(`${path}, line ${line}: this is not UTF-8 or UTF-16 text. Save the file as UTF-8.`);
}

/** Asks for no size in advance, since a pipe has none. */
export function readBounded(path: string, maxBytes = MAX_FILE_BYTES): Buffer {
  const buffer = Buffer.alloc(maxBytes + 1);
  let length = 0;
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    for (let count = 1; count > 0 && length < buffer.length; length += count) {
      count = readSync(file, buffer, length, buffer.length - length, null);
    }
  } catch (error) {
    throw new ConfigError(`${path} cannot be read: ${systemReason(error)}.`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
  if (length > maxBytes)
    throw new ConfigError(`${path} is larger than ${maxBytes / 2 ** 20} MiB. Check the path.`);
  return buffer.subarray(0, length);
}
