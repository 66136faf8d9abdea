import { Writer } from '../bytes/writer.ts';
import { type Meaning, SCANCODES } from '../keyboard/scancodes.ts';
import type { Point } from '../screen/geometry.ts';
import { Button, type GuestInput, type Locks, type Scancode } from '../screen/guest-input.ts';
import { isShortcutKey, keysymOf, usKeysym, withoutNumLock } from './keysyms.ts';

const Message = { key: 4, pointer: 5, qemu: 255 } as const;
const Mask = { left: 1, middle: 2, right: 4, wheelUp: 8, wheelDown: 16 } as const;
const LOCK_KEYS = [
  ['caps', SCANCODES.CapsLock],
  ['num', SCANCODES.NumLock],
] as const;
const QEMU_PAUSE = 0xc6;
const KEYPAD_COMMA = 0xffac;

/**
 * Keyboard and mouse (RFC 6143 7.5.4, 7.5.5). A key goes as the keysym of what it means, and where possible
 * also as its scancode. The server chooses: TigerVNC takes scancodes, and by default ignores them.
 */
export class RfbInput implements GuestInput {
  /** Whether the server takes scancodes beside keysyms, by QEMU's extension. */
  takesScancodes = false;
  /** The desktop's name, which gives away the servers that are really a keyboard. */
  serverName = '';
  /** The guest's, as reported or else as assumed. */
  locks: Locks = { caps: false, num: true, scroll: false };
  readonly #send: (bytes: Uint8Array) => void;
  /** A key must come up as the keysym that went down. */
  readonly #held = new Map<Scancode, number>();
  #afterPause = false;
  #position: Point = { x: 0, y: 0 };
  #mask = 0;

  constructor(send: (bytes: Uint8Array) => void) {
    this.#send = send;
  }

  /** An emulated keyboard cannot type what its keys lack. */
  get takesCharacters(): boolean {
    return !this.#isVirtualBox && !/^QEMU\b/.test(this.serverName);
  }

  /** VirtualBox's module turns keysyms back into the keys of a US keyboard. */
  get #isVirtualBox(): boolean {
    return this.serverName === 'VBoxVNC';
  }

  key(scancode: Scancode, down: boolean, meaning?: Meaning): void {
    // The second half of Pause is Num Lock's code.
    const endsPause = this.#afterPause && scancode === SCANCODES.NumLock;
    this.#afterPause = scancode === SCANCODES.Pause;
    if (endsPause) return;

    const keysym = this.#held.get(scancode) ?? this.#keysymFor(scancode, meaning);
    const [lock] = LOCK_KEYS.find(([, key]) => key === scancode) ?? [];
    if (lock && down) this.locks = { ...this.locks, [lock]: !this.locks[lock] };
    if (down) this.#held.set(scancode, keysym);
    else this.#held.delete(scancode);

    if (this.takesScancodes) {
      const code =
        scancode === SCANCODES.Pause ? QEMU_PAUSE : (scancode & 0x7f) | (scancode > 0xff ? 0x80 : 0);
      const message = new Writer().u8(Message.qemu).u8(0).u16be(Number(down));
      this.#send(message.u32be(keysym).u32be(code).finish());
    } else if (!this.takesCharacters) this.#sendKeysym(keysym, down);
    // Such a server does not report its locks. So they are left alone, and the keysyms do without them.
    else if (!lock) this.#sendKeysym(withoutNumLock(keysym), down);
  }

  character(character: string): void {
    if (this.takesCharacters) for (const down of [true, false]) this.#sendKeysym(keysymOf(character), down);
  }

  /** RFB has no such message, so this presses the keys that differ. */
  syncLocks(wanted: Locks): void {
    for (const [lock, key] of LOCK_KEYS) {
      if (wanted[lock] !== this.locks[lock]) for (const down of [true, false]) this.key(key, down);
    }
  }

  pointer(position: Point, buttons: number): void {
    const bit = (name: keyof typeof Button) => (buttons & Button[name] ? Mask[name] : 0);
    this.#position = position;
    this.#mask = bit('left') | bit('middle') | bit('right');
    this.#sendPointer(0);
  }

  wheel(notches: number): void {
    for (let left = Math.abs(notches); left > 0; left--) {
      this.#sendPointer(notches > 0 ? Mask.wheelUp : Mask.wheelDown);
      this.#sendPointer(0);
    }
  }

  #keysymFor(scancode: Scancode, meaning: Meaning | undefined): number {
    const shift = this.#held.has(SCANCODES.ShiftLeft) || this.#held.has(SCANCODES.ShiftRight);
    const byPlace = usKeysym(scancode, shift, this.locks);
    if (meaning === undefined || this.#isVirtualBox) return byPlace;
    if (scancode === SCANCODES.NumpadDecimal) return KEYPAD_COMMA;
    // Programs know Ctrl+C by its Latin letter, whatever a Russian keyboard or a Mac's Option makes of it.
    const inShortcut = [...this.#held.values()].some(isShortcutKey);
    return inShortcut && /[^ -~]/.test(meaning) ? byPlace : keysymOf(meaning);
  }

  #sendKeysym(keysym: number, down: boolean): void {
    if (keysym === 0) return;
    this.#send(new Writer().u8(Message.key).u8(Number(down)).u16be(0).u32be(keysym).finish());
  }

  #sendPointer(wheel: number): void {
    const message = new Writer().u8(Message.pointer).u8(this.#mask | wheel);
    this.#send(message.u16be(this.#position.x).u16be(this.#position.y).finish());
  }
}
