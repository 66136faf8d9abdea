import { type KeyCode, SCANCODES } from '../../../protocol/keyboard/scancodes.ts';

export const MAX_SCANCODE_BYTES = 4096;
const RELEASE = 0x80;
const KEYS = new Map(
  Object.entries(SCANCODES).map(([key, scancode]) => [scancode as number, key as KeyCode]),
);
/** Keyboards wrap some keys in a pretended Shift, which guests ignore. */
const FAKE_SHIFTS = [0xe02a, 0xe036];

export interface KeyChange {
  readonly key: KeyCode;
  readonly down: boolean;
}

/** Reads set 1 bytes in hex, such as `1e 9e`. Throws unless all of them make sense. */
export function parseScancodes(text: string): KeyChange[] {
  const words = text.match(/\S+/g) ?? [];
  if (words.length > MAX_SCANCODE_BYTES)
    throw new RangeError(`Send at most ${MAX_SCANCODE_BYTES} bytes at once.`);
  if (!words.every((word) => /^(0x)?[\da-f]{1,2}$/i.test(word))) {
    throw new RangeError('Give scancodes as hex bytes with spaces in between, such as "1e 9e".');
  }
  const bytes = words.map((word) => Number.parseInt(word, 16));
  const changes: KeyChange[] = [];
  for (let at = 0; at < bytes.length; at++) {
    const start = at;
    const prefix = bytes[at] === 0xe0 || bytes[at] === 0xe1 ? bytes[at++]! : 0;
    const byte = bytes[at] ?? 0;
    const scancode = (prefix << 8) | (byte & ~RELEASE);
    const key = KEYS.get(scancode);
    // Pause has a third byte, which the gateway adds by itself.
    if (key === 'Pause') at++;
    if (key) changes.push({ key, down: byte < RELEASE });
    else if (!FAKE_SHIFTS.includes(scancode)) throw new RangeError(`Byte ${start + 1} is no key's scancode.`);
  }
  return changes;
}
