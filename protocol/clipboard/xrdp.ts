import { concat } from '../bytes/arrays.ts';
import { fromUtf16, toUtf16 } from '../bytes/text.ts';
import type { ServerMake } from '../rdp/channels/channel.ts';
import type { ClipboardFormat } from './messages.ts';

const BMP_HEADER_BYTES = 14;

/** Bends a paste so that xrdp's channel server passes on as much of it as it can. */
export function suitXrdp(
  format: ClipboardFormat | undefined,
  data: Uint8Array,
  make: ServerMake,
): Uint8Array {
  // It puts a file header in front, and keeps the old length. Where that is mended, the zeros do no harm.
  if (format === 'image') return concat(data, new Uint8Array(BMP_HEADER_BYTES));
  // One surrogate pair would lose the whole text.
  if (format === 'text' && make === 'xrdp-0.9')
    return toUtf16(fromUtf16(data).replace(/[^\0-\uffff]/gu, '\ufffd'));
  return data;
}
