import { Writer } from '../../bytes/writer.ts';
import type { Point } from '../../screen/geometry.ts';
import { Button, type GuestInput, type Locks, type Scancode } from '../../screen/guest-input.ts';
import { Data, type Share } from './share.ts';

/** MS-RDPBCGR 2.2.8.1.1.3.1.1 */
export const InputEvent = { sync: 0, scancode: 4, unicode: 5, mouse: 0x8001 } as const;
export const KeyFlag = { e0: 0x0100, e1: 0x0200, release: 0x8000 } as const;
export const MouseFlag = { wheelNegative: 0x0100, wheel: 0x0200, move: 0x0800, down: 0x8000 } as const;
export const LockFlag = { scroll: 1, num: 2, caps: 4 } as const;

const PREFIX_FLAGS: Record<number, number> = { 224: KeyFlag.e0, 225: KeyFlag.e1 };
const BUTTON_FLAGS = [
  [Button.left, 0x1000],
  [Button.right, 0x2000],
  [Button.middle, 0x4000],
] as const;
const NOTCH = 120;
const WHEEL_ROTATION_MASK = 0x01ff;

/** Keyboard and mouse on the slow path, the only one that VirtualBox reads. */
export class RdpInput implements GuestInput {
  readonly #share: Share;
  #position: Point | undefined;
  #buttons = 0;

  constructor(share: Share) {
    this.#share = share;
  }

  key(scancode: Scancode, down: boolean): void {
    const flags = (PREFIX_FLAGS[scancode >> 8] ?? 0) | (down ? 0 : KeyFlag.release);
    this.#send(InputEvent.scancode, flags, scancode & 0xff);
  }

  /** VirtualBox ignores it. */
  character(text: string): void {
    for (let i = 0; i < text.length; i++) {
      for (const flags of [0, KeyFlag.release]) this.#send(InputEvent.unicode, flags, text.charCodeAt(i));
    }
  }

  syncLocks({ caps, num, scroll }: Locks): void {
    const flags = (caps ? LockFlag.caps : 0) | (num ? LockFlag.num : 0) | (scroll ? LockFlag.scroll : 0);
    this.#send(InputEvent.sync, 0, flags);
  }

  pointer(position: Point, buttons: number): void {
    const changed = buttons ^ this.#buttons;
    const moved = position.x !== this.#position?.x || position.y !== this.#position.y;
    this.#position = position;
    this.#buttons = buttons;
    // VirtualBox takes no position from a release, so the move goes first.
    if (moved || changed === 0) this.#mouse(MouseFlag.move);
    for (const [button, flag] of BUTTON_FLAGS) {
      if (changed & button) this.#mouse(flag | (buttons & button ? MouseFlag.down : 0));
    }
  }

  releaseLeftovers(buttons: number): void {
    for (const [button, flag] of BUTTON_FLAGS) if (buttons & ~this.#buttons & button) this.#mouse(flag);
  }

  wheel(notches: number): void {
    // VirtualBox counts events and reads only their sign.
    const flags = MouseFlag.wheel | ((Math.sign(notches) * NOTCH) & WHEEL_ROTATION_MASK);
    for (let left = Math.abs(notches); left > 0; left--) this.#mouse(flags);
  }

  /** A mouse event without flags. VirtualBox counts it as input, and repeats the last position to the guest. */
  nudgeMouse(): void {
    this.#mouse(0);
  }

  /** The release of a key that does not exist. VirtualBox counts it as input, and both its keyboards drop it. */
  nudgeKeyboard(): void {
    this.key(0, false);
  }

  #mouse(flags: number): void {
    this.#send(InputEvent.mouse, flags, this.#position?.x ?? 0, this.#position?.y);
  }

  #send(type: number, flags: number, first: number, second = 0): void {
    const [count, time] = [1, 0];
    const body = new Writer(16).u32(count).u32(time).u16(type).u16(flags).u16(first).u16(second);
    this.#share.sendData(Data.input, body.finish());
  }
}
