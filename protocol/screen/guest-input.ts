import type { Point } from './geometry.ts';

/** A set 1 make code, with its prefix if it has one in the high byte: 0x1e, 0xe048, 0xe11d. */
export type Scancode = number;

/** Bits of a button mask, as in the DOM's `MouseEvent.buttons`. */
export const Button = { left: 1, right: 2, middle: 4 } as const;

export interface Locks {
  readonly caps: boolean;
  readonly num: boolean;
  readonly scroll: boolean;
}

/** A guest's keyboard and mouse, whatever protocol reaches them. */
export interface GuestInput {
  /** A server that types characters goes by what the key means, where that is known. */
  key(scancode: Scancode, down: boolean, meaning?: string): void;
  /** Types a character without a key, on a server that offers Unicode input. */
  character?(character: string): void;
  /** Brings the guest's lock keys to this state. VirtualBox also releases Shift, Ctrl and Alt. */
  syncLocks(locks: Locks): void;
  /** The pointer's whole state. The position may lie beyond the screen, within 0 to 65,535. */
  pointer(position: Point, buttons: number): void;
  /** Releases those of these buttons that this connection does not hold, on a server that outlasts it. */
  releaseLeftovers?(buttons: number): void;
  /** Whole notches at the last position; positive scrolls up. */
  wheel(notches: number): void;
}
