import { plainLine } from '../../../protocol/bytes/text.ts';
import type { ChatLine } from '../../console/index.ts';
import { formatSortable } from '../times.ts';

/** One line for each message. The gateway has made sure that neither a name nor a text can begin another. */
export function chatText(machineName: string, chat: readonly ChatLine[]): string {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  const lines = chat.map(({ at, name, text }) => `[${formatSortable(at)}] ${name}: ${text}\n`);
  return `Chat at ${plainLine(machineName)} (times in ${timeZone})\n\n${lines.join('')}`;
}
