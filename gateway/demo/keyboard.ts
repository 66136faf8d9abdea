/** A US keyboard: each row's first scancode, then its characters without and with Shift. */
const ROWS = [
  [0x02, '1234567890-=', '!@#$%^&*()_+'],
  [0x10, 'qwertyuiop[]', 'QWERTYUIOP{}'],
  [0x1e, "asdfghjkl;'`", 'ASDFGHJKL:"~'],
  [0x2b, '\\zxcvbnm,./', '|ZXCVBNM<>?'],
  [0x37, '*', '*'],
  [0x39, ' ', ' '],
  [0x47, '789-456+1230.', '789-456+1230.'],
  [0xe035, '/', '/'],
] as const;

const NAMED = new Map([
  [0x0e, 'Backspace'],
  [0x1c, 'Enter'],
  [0xe01c, 'Enter'],
  [0xe048, 'Up'],
  [0xe050, 'Down'],
  [0xe053, 'Delete'],
]);
const SHIFT = [0x2a, 0x36];
const CTRL = [0x1d, 0xe01d];
const ALT = [0x38, 0xe038];
const CAPS_LOCK = 0x3a;

/** Turns scancodes into keys: a character such as `A`, a name such as `Enter`, or a chord such as `Ctrl+v`. */
export class Keyboard {
  readonly #held = new Set<number>();
  #capsLock = false;

  sync(capsLock: boolean): void {
    this.#capsLock = capsLock;
    this.#held.clear();
  }

  decode(scancode: number, down: boolean): string | undefined {
    if (!down) {
      this.#held.delete(scancode);
      return undefined;
    }
    if (scancode === CAPS_LOCK && !this.#held.has(scancode)) this.#capsLock = !this.#capsLock;
    this.#held.add(scancode);

    const key = NAMED.get(scancode) ?? this.#character(scancode);
    const chord = `${this.#holds(CTRL) ? 'Ctrl+' : ''}${this.#holds(ALT) ? 'Alt+' : ''}`;
    return key && chord + (chord && key.length === 1 ? key.toLowerCase() : key);
  }

  #character(scancode: number): string | undefined {
    for (const [first, plain, shifted] of ROWS) {
      const character = plain[scancode - first];
      if (!character) continue;
      const capitalised = this.#capsLock && /[a-z]/.test(character);
      return this.#holds(SHIFT) === capitalised ? character : shifted[scancode - first];
    }
    return undefined;
  }

  #holds(scancodes: number[]): boolean {
    return scancodes.some((scancode) => this.#held.has(scancode));
  }
}
