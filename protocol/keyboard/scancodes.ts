import type { Scancode } from '../screen/guest-input.ts';

/** Set 1 make codes, by the name that `KeyboardEvent.code` gives the key's place. */
// biome-ignore format: one line for each row of keys
export const SCANCODES = {
  Escape: 0x01,
  F1: 0x3b, F2: 0x3c, F3: 0x3d, F4: 0x3e, F5: 0x3f, F6: 0x40,
  F7: 0x41, F8: 0x42, F9: 0x43, F10: 0x44, F11: 0x57, F12: 0x58,
  F13: 0x64, F14: 0x65, F15: 0x66, F16: 0x67, F17: 0x68, F18: 0x69,
  F19: 0x6a, F20: 0x6b, F21: 0x6c, F22: 0x6d, F23: 0x6e, F24: 0x76,

  Backquote: 0x29, Digit1: 0x02, Digit2: 0x03, Digit3: 0x04, Digit4: 0x05, Digit5: 0x06, Digit6: 0x07,
  Digit7: 0x08, Digit8: 0x09, Digit9: 0x0a, Digit0: 0x0b, Minus: 0x0c, Equal: 0x0d, Backspace: 0x0e,
  Tab: 0x0f, KeyQ: 0x10, KeyW: 0x11, KeyE: 0x12, KeyR: 0x13, KeyT: 0x14, KeyY: 0x15,
  KeyU: 0x16, KeyI: 0x17, KeyO: 0x18, KeyP: 0x19, BracketLeft: 0x1a, BracketRight: 0x1b, Backslash: 0x2b,
  CapsLock: 0x3a, KeyA: 0x1e, KeyS: 0x1f, KeyD: 0x20, KeyF: 0x21, KeyG: 0x22, KeyH: 0x23,
  KeyJ: 0x24, KeyK: 0x25, KeyL: 0x26, Semicolon: 0x27, Quote: 0x28, Enter: 0x1c,
  ShiftLeft: 0x2a, KeyZ: 0x2c, KeyX: 0x2d, KeyC: 0x2e, KeyV: 0x2f, KeyB: 0x30,
  KeyN: 0x31, KeyM: 0x32, Comma: 0x33, Period: 0x34, Slash: 0x35, ShiftRight: 0x36,
  ControlLeft: 0x1d, MetaLeft: 0xe05b, AltLeft: 0x38, Space: 0x39,
  AltRight: 0xe038, MetaRight: 0xe05c, ContextMenu: 0xe05d, ControlRight: 0xe01d,

  PrintScreen: 0xe037, ScrollLock: 0x46, Pause: 0xe11d,
  // What a PC keyboard sends for Print Screen under Alt, and for Pause under Ctrl. Browsers name neither.
  SysRq: 0x54, Break: 0xe046,
  Insert: 0xe052, Home: 0xe047, PageUp: 0xe049, Delete: 0xe053, End: 0xe04f, PageDown: 0xe051,
  ArrowUp: 0xe048, ArrowLeft: 0xe04b, ArrowDown: 0xe050, ArrowRight: 0xe04d,

  NumLock: 0x45, NumpadDivide: 0xe035, NumpadMultiply: 0x37, NumpadSubtract: 0x4a,
  Numpad7: 0x47, Numpad8: 0x48, Numpad9: 0x49, NumpadAdd: 0x4e,
  Numpad4: 0x4b, Numpad5: 0x4c, Numpad6: 0x4d, NumpadComma: 0x7e,
  Numpad1: 0x4f, Numpad2: 0x50, Numpad3: 0x51, NumpadEnter: 0xe01c,
  Numpad0: 0x52, NumpadDecimal: 0x53, NumpadEqual: 0x59,

  IntlBackslash: 0x56, IntlRo: 0x73, IntlYen: 0x7d, KanaMode: 0x70, Convert: 0x79, NonConvert: 0x7b,
  Lang1: 0x72, Lang2: 0x71, Lang3: 0x78, Lang4: 0x77,

  AudioVolumeMute: 0xe020, AudioVolumeDown: 0xe02e, AudioVolumeUp: 0xe030,
  MediaTrackPrevious: 0xe010, MediaTrackNext: 0xe019, MediaPlayPause: 0xe022, MediaStop: 0xe024,
  BrowserSearch: 0xe065, BrowserFavorites: 0xe066, BrowserRefresh: 0xe067, BrowserStop: 0xe068,
  BrowserForward: 0xe069, BrowserBack: 0xe06a, BrowserHome: 0xe032,
  LaunchApp1: 0xe06b, LaunchApp2: 0xe021, LaunchMail: 0xe06c, MediaSelect: 0xe06d,
} as const satisfies Record<string, Scancode>;

export type KeyCode = keyof typeof SCANCODES;

/** Keys that are pressed in this order, and released in the opposite one. */
export type Chord = readonly KeyCode[];

/** A step of typing: a chord, or a character that is sent as such. */
export type Stroke = Chord | string;

/** What a key stands for on some layout: a character, `AltGraph`, or a dead key, as in `Dead acute`. */
export type Meaning = string;

export const isKeyCode = (name: string): name is KeyCode => Object.hasOwn(SCANCODES, name);

/** For names that come from a caller without types. */
export function requireKeys(names: readonly string[]): void {
  for (const name of names) {
    if (!isKeyCode(name)) throw new RangeError(`No key is called ${name}. Use a name such as KeyA.`);
  }
}

export const isModifier = (code: KeyCode): boolean => /^(Shift|Control|Alt|Meta)(Left|Right)$/.test(code);
