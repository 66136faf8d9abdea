/** As far back as deflate can refer. */
const DICTIONARY_BYTES = 32 * 1024;

export const NO_DICTIONARY: Uint8Array = new Uint8Array(0);

/**
 * The latest commands, which the next frame is deflated against. A stream's own state would do the same,
 * but could not be copied when one viewer falls behind the others.
 */
export function extendDictionary(dictionary: Uint8Array, commands: Uint8Array): Uint8Array {
  const added = commands.subarray(-DICTIONARY_BYTES);
  const kept = dictionary.subarray(Math.max(0, dictionary.length + added.length - DICTIONARY_BYTES));
  const extended = new Uint8Array(kept.length + added.length);
  extended.set(kept);
  extended.set(added, kept.length);
  return extended;
}
