import { SCANCODES } from '../../protocol/keyboard/scancodes.ts';

/** Linux numbers most keys by their scancode; these are the exceptions that text needs. */
const LINUX_CODES = { AltRight: 100, IntlRo: 89, IntlYen: 124 };
const X_OFFSET = 8;

/** The number that an X server gives a key. */
export const xKeycode = (key) => (LINUX_CODES[key] ?? SCANCODES[key]) + X_OFFSET;

/** A layout's id is xkeyboard-config's name for it, then a dash and the variant if it is one. */
export function xkbNames(id) {
  const [layout, ...variant] = id.split('-');
  return { layout, variant: variant.join('-') };
}
