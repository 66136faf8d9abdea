import { Writer } from '../bytes/writer.ts';
import { SCANCODES } from '../keyboard/scancodes.ts';
import type { Point } from '../screen/geometry.ts';
import { Button, type GuestInput, type Locks, type Scancode } from '../screen/guest-input.ts';
import { usKeysym } from './keysyms.ts';

const Message = { key: 4, pointer: 5, qemu: 255 } as const;
const Mask = { left: 1, middle: 2, right: 4, wheelUp: 8, wheelDown: 16 } as const;
const LOCK_KEYS = [
  ['caps', SCANCODES.CapsLock],
  ['num', SCANCODES.NumLock],
] as const;
const QEMU_PAUSE = 0xc6;

/** Keyboard and mouse (RFC 6143 7.5.4, 7.5.5). */
export class RfbInput implements GuestInput {
  /** Whether the server takes scancodes beside keysyms, by QEMU's extension. */
  takesScancodes = false;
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

  key(scancode: Scancode, down: boolean): void {
    // The second half of Pause is Num Lock's code.
    const endsPause = this.#afterPause && scancode === SCANCODES.NumLock;
    this.#afterPause = scancode === SCANCODES.Pause;
    if (endsPause) return;

    const shift = this.#held.has(SCANCODES.ShiftLeft) || this.#held.has(SCANCODES.ShiftRight);
    const keysym = this.#held.get(scancode) ?? usKeysym(scancode, shift, this.locks);
    const [lock] = LOCK_KEYS.find(([, key]) => key === scancode) ?? [];
    if (lock && down) this.locks = { ...this.locks, [lock]: !this.locks[lock] };
    if (down) this.#held.set(scancode, keysym);
    else this.#held.delete(scancode);

    if (this.takesScancodes) {
      const code =
        scancode === SCANCODES.Pause ? QEMU_PAUSE : (scancode & 0x7f) | (scancode > 0xff ? 0x80 : 0);
      const message = new Writer().u8(Message.qemu).u8(0).u16be(Number(down));
      this.#send(message.u32be(keysym).u32be(code).finish());
    } else if (keysym !== 0) {
      this.#send(new Writer().u8(Message.key).u8(Number(down)).u16be(0).u32be(keysym).finish());
    }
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

  #sendPointer(wheel: number): void {
    const message = new Writer().u8(Message.pointer).u8(this.#mask | wheel);
    this.#send(message.u16be(this.#position.x).u16be(this.#position.y).finish());
  }
}
