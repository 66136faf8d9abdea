import type { Framebuffer } from '../../../protocol/screen/framebuffer.ts';

/** The cells that a guest lights along the top edge of its screen, as a terminal echoes characters. */
export const CELL = 15;
export const CELLS = 100;
export const DARK = 16;

/** A VRDP server whose guest shows a motion's opening, and lights the next cell at each press of A. */
export interface Guest {
  readonly port: number;
  /** Resolves after the motion's last step. */
  play(): Promise<void>;
  clearCells(): void;
  lightCell(): void;
  screenshot(): Promise<Framebuffer>;
  close(): Promise<void>;
}
