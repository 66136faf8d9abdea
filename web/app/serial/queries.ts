import type { IFunctionIdentifier, Terminal } from '@xterm/xterm';

/** Identity, status and cursor position, modes, and window size. */
const CONTROL_QUERIES: readonly IFunctionIdentifier[] = [
  { final: 'c' },
  { prefix: '>', final: 'c' },
  { final: 'n' },
  { prefix: '?', final: 'n' },
  { intermediates: '$', final: 'p' },
  { prefix: '?', intermediates: '$', final: 'p' },
  { final: 't' },
];
const COLOUR_COMMANDS = [4, 10, 11, 12];

/** A terminal answers a query by typing. From a replay or a second viewer, that is rubbish at the prompt. */
export function ignoreQueries({ parser }: Terminal, ignoring: () => boolean): void {
  for (const query of CONTROL_QUERIES) parser.registerCsiHandler(query, ignoring);
  parser.registerDcsHandler({ intermediates: '$', final: 'q' }, ignoring);
  for (const command of COLOUR_COMMANDS) {
    parser.registerOscHandler(command, (data) => data.includes('?') && ignoring());
  }
}
