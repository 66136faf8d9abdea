import type { Stage } from '../stage.ts';

export interface Scene {
  /** For `--only`. */
  readonly name: string;
  /** The main table is `compare`; `limits` has what must hold under strain. */
  readonly group: 'compare' | 'limits';
  /** Set where the scene makes no sense for Guacamole. */
  readonly oursOnly?: boolean;
  run(stage: Stage): Promise<Figure[]>;
}

export interface Figure {
  readonly label: string;
  readonly value: number;
  readonly unit: string;
  readonly target?: Target | undefined;
}

export interface Target {
  readonly side: 'at most' | 'at least';
  readonly bound: number;
  /** The bound is a multiple of Guacamole's figure. */
  readonly relative?: boolean;
}

export const figure = (label: string, value: number, unit: string, target?: Target): Figure => ({
  label,
  value,
  unit,
  target,
});

export const atMost = (bound: number): Target => ({ side: 'at most', bound });
export const atLeast = (bound: number): Target => ({ side: 'at least', bound });
export const timesGuacamole = (target: Target): Target => ({ ...target, relative: true });
