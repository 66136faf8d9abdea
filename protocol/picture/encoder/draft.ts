import type { Writer } from '../../bytes/writer.ts';
import type { Framebuffer } from '../../screen/framebuffer.ts';
import type { Changes } from './changes.ts';
import type { Reference } from './reference.ts';

/** Whether the pixels from `start` to `end` of one picture equal those `shift` places earlier in another. */
export type SamePixels = (start: number, end: number, shift: number) => boolean;

/** A frame in the making. Each step writes commands, and does to the reference what they do to the viewer. */
export interface Draft {
  /** The guest's screen. Only cells that were damaged may be read. */
  readonly screen: Framebuffer;
  readonly reference: Reference;
  readonly sameAsReference: SamePixels;
  readonly changes: Changes;
  /** Milliseconds on any clock that does not go back. */
  readonly now: number;
  /** When the screen began to differ from the reference. */
  readonly damagedAt: number;
  readonly commands: Writer;
  readonly residuals: Writer;
  readonly jpegs: Uint8Array[];
}
