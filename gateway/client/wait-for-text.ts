import { inspect } from 'node:util';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { isFailure } from '../../protocol/failures/failure.ts';
import { notText, textNotSeen } from '../../protocol/failures/screen-text.ts';
import { pause } from '../base/scheduling.ts';

const INTERVAL_MS = 150;
const SHOWN_CHARACTERS = 500;

export async function waitForText(
  read: () => Promise<string>,
  wanted: string | RegExp,
  timeoutMs: number,
  lifetime: Lifetime,
): Promise<string> {
  if (!(typeof wanted === 'string' || wanted instanceof RegExp) || !(timeoutMs >= 0)) {
    throw new RangeError('Wait for a string or a regular expression, for 0 ms or more.');
  }
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const text = await read().catch((error) => {
      if (!isFailure(error, notText)) throw error;
    });
    if (text !== undefined && shows(text, wanted)) return text;
    if (performance.now() >= deadline || lifetime.ended) {
      const shown = text === undefined ? 'nothing that can be read' : inspect(text.slice(-SHOWN_CHARACTERS));
      throw textNotSeen.error({ wanted: inspect(wanted), seconds: timeoutMs / 1000, shown });
    }
    await pause(INTERVAL_MS, lifetime);
  }
}

/** A prompt such as `login: ` ends in a space, which its line has lost. */
function shows(text: string, wanted: string | RegExp): boolean {
  if (typeof wanted !== 'string') return text.search(wanted) >= 0;
  return text.includes(wanted) || `${text}\n`.includes(wanted.replace(/ +$/, '\n'));
}
