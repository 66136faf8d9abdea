import { concat } from '../bytes/arrays.ts';
import { fromUtf8, fromUtf16, toUtf8, untilNul } from '../bytes/text.ts';

const BEFORE = '<html><body>\r\n<!--StartFragment-->';
const AFTER = '<!--EndFragment-->\r\n</body></html>';
const MAX_HEADER_BYTES = 1024;

function header(...offsets: number[]): string {
  const lines = ['StartHTML', 'EndHTML', 'StartFragment', 'EndFragment'].map(
    (name, i) => `${name}:${String(offsets[i] ?? 0).padStart(10, '0')}\r\n`,
  );
  return `Version:0.9\r\n${lines.join('')}`;
}

/** Windows's CF_HTML: UTF-8 markup behind a header of byte offsets. */
export function wrapHtml(markup: Uint8Array): Uint8Array {
  const start = header().length;
  const fragment = start + BEFORE.length;
  const fragmentEnd = fragment + markup.length;
  const head = header(start, fragmentEnd + AFTER.length, fragment, fragmentEnd);
  return concat(toUtf8(head + BEFORE), markup, toUtf8(AFTER));
}

/** Reads CF_HTML, or the bare markup of X11 programs, which some write in UTF-16. */
export function decodeHtml(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return untilNul(fromUtf16(bytes.subarray(2)));
  const head = fromUtf8(bytes.subarray(0, MAX_HEADER_BYTES));
  if (!head.startsWith('Version:')) return untilNul(fromUtf8(bytes));

  const offset = (name: string) => Number(new RegExp(`^${name}:(\\d+)`, 'm').exec(head)?.[1]);
  // The whole document comes first: a fragment alone may be rows without their table.
  for (const part of ['HTML', 'Fragment']) {
    const [start, end] = [offset(`Start${part}`), offset(`End${part}`)];
    if (start < end && start < bytes.length) return untilNul(fromUtf8(bytes.subarray(start, end)));
  }
  return untilNul(fromUtf8(bytes.subarray(Math.max(0, bytes.indexOf('<'.charCodeAt(0))))));
}
