import { fromUtf16, toUtf16, untilNul } from '../bytes/text.ts';

export const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, '\n');

/** CF_UNICODETEXT. A NUL inside would cut the text short, so it is left out. */
export const encodeText = (text: string): Uint8Array =>
  toUtf16(`${withLineFeeds(text).replaceAll('\0', '').replaceAll('\n', '\r\n')}\0`);

/** With `\n` for line ends, as browsers take them on every system. */
export const decodeText = (bytes: Uint8Array): string =>
  withLineFeeds(untilNul(fromUtf16(bytes.subarray(0, bytes.length & ~1))).replace(/^\ufeff/, ''));
