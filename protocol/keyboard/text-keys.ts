import type { Chord, KeyCode } from './scancodes.ts';

/** The keys whose meaning a layout decides, in the order of the layout tables. */
// biome-ignore format: one line for each row of keys
export const TEXT_KEYS: readonly KeyCode[] = [
  'Backquote', 'Digit1', 'Digit2', 'Digit3', 'Digit4', 'Digit5', 'Digit6', 'Digit7', 'Digit8', 'Digit9', 'Digit0', 'Minus', 'Equal',
  'KeyQ', 'KeyW', 'KeyE', 'KeyR', 'KeyT', 'KeyY', 'KeyU', 'KeyI', 'KeyO', 'KeyP', 'BracketLeft', 'BracketRight',
  'KeyA', 'KeyS', 'KeyD', 'KeyF', 'KeyG', 'KeyH', 'KeyJ', 'KeyK', 'KeyL', 'Semicolon', 'Quote', 'Backslash',
  'IntlBackslash', 'KeyZ', 'KeyX', 'KeyC', 'KeyV', 'KeyB', 'KeyN', 'KeyM', 'Comma', 'Period', 'Slash', 'IntlRo', 'IntlYen',
];

/** The modifiers that select each level of a key. */
export const LEVELS: readonly Chord[] = [[], ['ShiftLeft'], ['AltRight'], ['ShiftLeft', 'AltRight']];

/** In a table, for a key that makes nothing at this level, or nothing that another key makes better. */
export const NO_CHARACTER = ' ';
