import type { EventEmitter } from 'node:events';
import type { Reader } from '../../../protocol/bytes/reader.ts';
import { InputEvent, KeyFlag, LockFlag, MouseFlag } from '../../../protocol/rdp/session/input.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import type { VrdpServerEvents } from './vrdp-server.ts';

/** Shift, Ctrl and Alt, which a sync releases. */
const MODIFIER_CODES = [0x2a, 0x36, 0x1d, 0x38];

/** Bits of the `mouse` event's buttons. */
const GuestButton = { left: 1, right: 2, middle: 4, wheelUp: 8, wheelDown: 16 } as const;

/** The guest's keyboard and mouse, which all clients share. */
export class InputDevices {
  readonly #guest: EventEmitter<VrdpServerEvents>;
  readonly #onActivity: () => void;
  #position: Point = { x: 0, y: 0 };
  #buttons = 0;
  /** Those that are down, each with its E0 flag. */
  readonly #modifiers = new Set<number>();

  constructor(guest: EventEmitter<VrdpServerEvents>, onActivity: () => void) {
    this.#guest = guest;
    this.#onActivity = onActivity;
  }

  /** MS-RDPBCGR 2.2.8.1.1.3.1. Unicode and extended mouse events are ignored. */
  receive(input: Reader, screenOrigin: Point): void {
    const count = input.u16();
    input.skip(2);
    for (let i = 0; i < count; i++) {
      input.skip(4);
      const [type, flags, first, second] = [input.u16(), input.u16(), input.i16(), input.i16()];
      if (type === InputEvent.sync) this.#sync(first);
      else if (type === InputEvent.scancode) this.#key(flags, first & 0xff);
      else if (type === InputEvent.mouse) this.#mouse(flags, first - screenOrigin.x, second - screenOrigin.y);
    }
  }

  #sync(locks: number): void {
    const on = (lock: number) => (locks & lock) !== 0;
    this.#guest.emit('locks', {
      caps: on(LockFlag.caps),
      num: on(LockFlag.num),
      scroll: on(LockFlag.scroll),
    });
    for (const held of this.#modifiers) this.#key((held & KeyFlag.e0) | KeyFlag.release, held & 0xff);
  }

  #key(flags: number, code: number): void {
    this.#onActivity();
    if (code === 0) return;
    const key = (flags & KeyFlag.e0) | code;
    if (flags & KeyFlag.release) this.#modifiers.delete(key);
    else if (MODIFIER_CODES.includes(code)) this.#modifiers.add(key);
    if (flags & KeyFlag.e0) this.#guest.emit('key', 0xe0);
    if (flags & KeyFlag.e1) this.#guest.emit('key', 0xe1);
    this.#guest.emit('key', flags & KeyFlag.release ? code | 0x80 : code);
  }

  #mouse(flags: number, x: number, y: number): void {
    this.#onActivity();
    if (flags & (MouseFlag.move | MouseFlag.down)) this.#position = { x, y };
    const changed = (flags >> 12) & 7;
    this.#buttons = flags & MouseFlag.down ? this.#buttons | changed : this.#buttons & ~changed;
    const notch = flags & MouseFlag.wheelNegative ? GuestButton.wheelDown : GuestButton.wheelUp;
    const buttons = this.#buttons | (flags & MouseFlag.wheel ? notch : 0);
    this.#guest.emit('mouse', { ...this.#position, buttons });
  }
}
