import type { Point, Rect, Size } from '../../../protocol/screen/geometry.ts';
import type { Painter } from '../drawing/painter.ts';
import type { PointerName } from '../drawing/pointers.ts';

/** What the demo's programs can ask of their machine. */
export interface System {
  readonly name: string;
  screenSize(): Size;
  /** Takes the nearest size that the demo supports. */
  setScreenSize(size: Size): void;
  copy(text: string): void;
  paste(): Promise<string>;
  playChime(): void;
}

/** Asks for a part of a window to be drawn again, or for all of it. */
export type Invalidate = (area?: Rect) => void;

/** The content of one window. Its coordinates start below the title bar. */
export interface App {
  readonly title: string;
  readonly background: number;
  resize(size: Size): void;
  draw(painter: Painter): void;
  pointerAt(point: Point): PointerName;
  press(point: Point, button: 'left' | 'right'): void;
  /** After a left press, wherever the pointer goes. */
  drag?(point: Point): void;
  release?(): void;
  /** Positive is up. */
  wheel?(notches: number): void;
}
