import { plainLine } from '../../../protocol/bytes/text.ts';
import { formatSortable } from '../times.ts';

/** Long enough for the browser to have started the download. */
const REVOKE_AFTER_MS = 60_000;

/** Saves a file as, for example, `web-01 2026-03-14 09.26.53.png`. */
export function download(content: Blob, subject: string, extension: string, at = Date.now()): void {
  const time = formatSortable(at).replaceAll(':', '.');
  const link = document.createElement('a');
  link.href = URL.createObjectURL(content);
  link.download = `${plainLine(subject)} ${time}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), REVOKE_AFTER_MS);
}
