import type { Reader } from '../bytes/reader.ts';
import { fromUtf8, fromUtf16, toUtf16, untilNul } from '../bytes/text.ts';
import { Writer } from '../bytes/writer.ts';
import type { ClipboardFormat } from './messages.ts';

/** The ids of our own lists. For HTML any registered id will do; this one is also VirtualBox's. */
export const FORMAT_IDS = { text: 13, image: 8, html: 0xc0f0 } as const;

const HTML_NAME = 'HTML Format';
const SHORT_NAME_BYTES = 32;

/** How a server writes names (MS-RDPECLIP 2.2.3.1). `virtualbox` is short, with a fault. */
export type Naming = 'long' | 'short' | 'ascii' | 'virtualbox';

/** The formats that we know in a server's list, each with the server's id. */
export function readFormatList(list: Reader, naming: Naming): Map<ClipboardFormat, number> {
  const formats = new Map<ClipboardFormat, number>();
  while (list.remaining >= 4 + (naming === 'long' ? 2 : SHORT_NAME_BYTES)) {
    const id = list.u32();
    const name = readName(list, naming);
    if (id === FORMAT_IDS.text) formats.set('text', id);
    else if (id === FORMAT_IDS.image) formats.set('image', id);
    else if (naming === 'virtualbox' ? id === FORMAT_IDS.html : name === HTML_NAME) formats.set('html', id);
  }
  return formats;
}

function readName(list: Reader, naming: Naming): string {
  if (naming !== 'long') {
    return untilNul((naming === 'ascii' ? fromUtf8 : fromUtf16)(list.bytes(SHORT_NAME_BYTES)));
  }
  let name = '';
  for (let unit = list.u16(); unit !== 0; unit = list.u16()) {
    if (name.length <= HTML_NAME.length) name += String.fromCharCode(unit);
  }
  return name;
}

export function writeFormatList(formats: readonly ClipboardFormat[], naming: Naming): Uint8Array {
  const list = new Writer();
  for (const format of formats) {
    const name = toUtf16(format === 'html' ? HTML_NAME : '');
    list.u32(FORMAT_IDS[format]).bytes(name);
    list.zeros(naming === 'long' ? 2 : SHORT_NAME_BYTES - name.length);
  }
  if (naming === 'virtualbox' && formats.includes('html')) {
    // Except on a Windows host, VirtualBox expects the name in UTF-32, which takes up two entries.
    // It reads the second as a format that it does not know.
    const entryBytes = 4 + SHORT_NAME_BYTES;
    const entries = new Writer().u32(FORMAT_IDS.html);
    for (const letter of HTML_NAME) entries.u32(letter.charCodeAt(0));
    list.bytes(entries.zeros(2 * entryBytes - entries.length).finish());
  }
  return list.finish();
}
