import { type KeyCode, type Meaning, SCANCODES } from '../keyboard/scancodes.ts';
import type { Locks, Scancode } from '../screen/guest-input.ts';
import { OLD_KEYSYMS } from './keysym-table.ts';

/** The US layout: the scancode at which each row of keys starts, and its characters without and with Shift. */
const ROWS = [
  [SCANCODES.Digit1, '1234567890-=', '!@#$%^&*()_+'],
  [SCANCODES.KeyQ, 'qwertyuiop[]', 'QWERTYUIOP{}'],
  [SCANCODES.KeyA, "asdfghjkl;'`", 'ASDFGHJKL:"~'],
  [SCANCODES.Backslash, '\\zxcvbnm,./', '|ZXCVBNM<>?'],
  [SCANCODES.Space, ' ', ' '],
] as const;

/** X11's keysyms. A pair is for a keypad key, without and with Num Lock. */
// biome-ignore format: one line for each group of keys
const NAMED: Partial<Record<KeyCode, number | [number, number]>> = {
  Backspace: 0xff08, Tab: 0xff09, Enter: 0xff0d, Escape: 0xff1b,
  Pause: 0xff13, ScrollLock: 0xff14, SysRq: 0xff15, PrintScreen: 0xff61, Break: 0xff6b,
  Home: 0xff50, ArrowLeft: 0xff51, ArrowUp: 0xff52, ArrowRight: 0xff53, ArrowDown: 0xff54,
  PageUp: 0xff55, PageDown: 0xff56, End: 0xff57, Insert: 0xff63, Delete: 0xffff, ContextMenu: 0xff67,
  F1: 0xffbe, F2: 0xffbf, F3: 0xffc0, F4: 0xffc1, F5: 0xffc2, F6: 0xffc3,
  F7: 0xffc4, F8: 0xffc5, F9: 0xffc6, F10: 0xffc7, F11: 0xffc8, F12: 0xffc9,
  ShiftLeft: 0xffe1, ShiftRight: 0xffe2, ControlLeft: 0xffe3, ControlRight: 0xffe4, CapsLock: 0xffe5,
  // Super, since VirtualBox's module drops Meta.
  AltLeft: 0xffe9, AltRight: 0xffea, MetaLeft: 0xffeb, MetaRight: 0xffec,
  NumLock: 0xff7f, NumpadEnter: 0xff8d, NumpadEqual: 0xffbd,
  NumpadMultiply: 0xffaa, NumpadAdd: 0xffab, NumpadSubtract: 0xffad, NumpadDivide: 0xffaf,
  Numpad7: [0xff95, 0xffb7], Numpad8: [0xff97, 0xffb8], Numpad9: [0xff9a, 0xffb9],
  Numpad4: [0xff96, 0xffb4], Numpad5: [0xff9d, 0xffb5], Numpad6: [0xff98, 0xffb6],
  Numpad1: [0xff9c, 0xffb1], Numpad2: [0xff99, 0xffb2], Numpad3: [0xff9b, 0xffb3],
  Numpad0: [0xff9e, 0xffb0], NumpadDecimal: [0xff9f, 0xffae],
};

const BY_SCANCODE = new Map<Scancode, number | [number, number]>(
  Object.entries(NAMED).map(([code, keysym]) => [SCANCODES[code as KeyCode], keysym]),
);

/**
 * What a key gives on a US keyboard, or 0. VirtualBox's module turns either level back into the key's
 * scancode and adds no Shift; a server that types keysyms needs the level to agree with Shift.
 */
export function usKeysym(scancode: Scancode, shift: boolean, locks: Locks): number {
  for (const [first, plain, shifted] of ROWS) {
    const character = plain[scancode - first];
    if (character === undefined) continue;
    const capital = locks.caps && character !== character.toUpperCase();
    return (shift === capital ? plain : shifted).charCodeAt(scancode - first);
  }
  const keysym = BY_SCANCODE.get(scancode) ?? 0;
  return typeof keysym === 'number' ? keysym : keysym[locks.num === shift ? 0 : 1];
}

/** The keypad's comma, point and digits as those of the main keys, whose keysyms are their low seven bits. */
export const withoutNumLock = (keysym: number): number =>
  keysym >= 0xffac && keysym <= 0xffb9 ? keysym & 0x7f : keysym;

/** Ctrl, Alt or Super. */
export const isShortcutKey = (keysym: number): boolean =>
  keysym === NAMED.ControlLeft || keysym === NAMED.ControlRight || (keysym >= 0xffe9 && keysym <= 0xffec);

const ALT_GRAPH = 0xfe03;
const FIRST_DEAD_KEY = 0xfe50;
// biome-ignore format: in the order of their keysyms
const DEAD_KEYS = [
  'grave', 'acute', 'circumflex', 'tilde', 'macron', 'breve', 'abovedot', 'diaeresis', 'abovering', 'doubleacute',
  'caron', 'cedilla', 'ogonek',
].map((accent) => `Dead ${accent}`);
const UNICODE = 0x0100_0000;

/** Or 0. Where a character has an older keysym than Unicode's, that is the one on a server's keyboard. */
export function keysymOf(meaning: Meaning): number {
  if (meaning === 'AltGraph') return ALT_GRAPH;
  if (DEAD_KEYS.includes(meaning)) return FIRST_DEAD_KEY + DEAD_KEYS.indexOf(meaning);
  if (!/^\P{Cc}$/u.test(meaning)) return 0;
  const codePoint = meaning.codePointAt(0)!;
  return codePoint <= 0xff ? codePoint : (OLD_KEYSYMS[meaning] ?? UNICODE + codePoint);
}
