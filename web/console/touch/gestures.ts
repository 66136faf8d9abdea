import type { Point } from '../../../protocol/screen/geometry.ts';

const LONG_PRESS_MS = 500;
const DOUBLE_TAP_MS = 350;
/** How far a resting finger may wander. In CSS pixels, like the next two. */
const SLOP = 10;
/** How far the second tap of a double one may land from the first. */
const DOUBLE_TAP_SLOP = 24;
/** How much the gap between two fingers must change to be a pinch. */
const PINCH_SLOP = 30;

/** What fingers mean. Points are the window's. */
export interface GestureActions {
  tap(at: Point): void;
  longPress(at: Point): void;
  /** Called with the start, and then with each move. */
  drag(to: Point): void;
  drop(): void;
  scroll(by: Point, at: Point): void;
  /** `factor` is since the last call. */
  pinch(factor: number, by: Point, at: Point): void;
}

type State =
  | { readonly kind: 'idle' | 'dragging' | 'spent' }
  | { readonly kind: 'resting'; readonly at: Point }
  | { readonly kind: 'two' | 'scrolling' | 'pinching'; readonly centre: Point; readonly gap: number };

const distance = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);

/** Tells taps, long presses, drags, two-finger scrolls and pinches apart. */
export class Gestures {
  readonly #actions: GestureActions;
  readonly #fingers = new Map<number, Point>();
  #state: State = { kind: 'idle' };
  #longPress: ReturnType<typeof setTimeout> | undefined;
  #lastTap: { at: Point; time: number } | undefined;

  constructor(actions: GestureActions) {
    this.#actions = actions;
  }

  down(id: number, at: Point): void {
    this.#fingers.set(id, at);
    if (this.#fingers.size === 1) {
      this.#enter({ kind: 'resting', at });
      this.#longPress = setTimeout(() => {
        this.#enter({ kind: 'spent' });
        this.#actions.longPress(at);
      }, LONG_PRESS_MS);
    } else {
      this.#enter(this.#fingers.size === 2 ? { kind: 'two', ...this.#pair() } : { kind: 'spent' });
    }
  }

  move(id: number, to: Point): void {
    if (!this.#fingers.has(id)) return;
    this.#fingers.set(id, to);
    const state = this.#state;
    if (state.kind === 'resting' && distance(state.at, to) > SLOP) {
      this.#enter({ kind: 'dragging' });
      this.#actions.drag(state.at);
    }
    if (this.#state.kind === 'dragging') this.#actions.drag(to);
    else if ('gap' in state) this.#movePair(state);
  }

  up(id: number, time: number): void {
    if (!this.#fingers.delete(id)) return;
    const state = this.#state;
    this.#enter({ kind: this.#fingers.size > 0 ? 'spent' : 'idle' });
    if (state.kind !== 'resting') return;

    // A guest sees a double click only if both land within a few of its pixels, which no finger can do.
    const last = this.#lastTap;
    const again = last && time - last.time < DOUBLE_TAP_MS && distance(last.at, state.at) < DOUBLE_TAP_SLOP;
    this.#lastTap = { at: again ? last.at : state.at, time };
    this.#actions.tap(this.#lastTap.at);
  }

  cancel(): void {
    this.#fingers.clear();
    this.#enter({ kind: 'idle' });
  }

  #movePair(before: Extract<State, { gap: number }>): void {
    const { centre, gap } = this.#pair();
    let { kind } = before;
    if (kind === 'two') {
      // Fingers report one at a time, so even a scroll changes the gap a little.
      const spread = Math.abs(gap - before.gap);
      const travel = distance(centre, before.centre);
      if (spread > PINCH_SLOP && spread > travel) kind = 'pinching';
      else if (travel > PINCH_SLOP / 2 && travel > spread) kind = 'scrolling';
      else return;
    }
    this.#state = { kind, centre, gap };
    const by = { x: centre.x - before.centre.x, y: centre.y - before.centre.y };
    if (kind === 'pinching') this.#actions.pinch(gap / before.gap, by, centre);
    else this.#actions.scroll(by, centre);
  }

  #pair(): { centre: Point; gap: number } {
    const [a, b] = [...this.#fingers.values()] as [Point, Point];
    return { centre: { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 }, gap: Math.max(1, distance(a, b)) };
  }

  #enter(state: State): void {
    clearTimeout(this.#longPress);
    if (this.#state.kind === 'dragging') this.#actions.drop();
    this.#state = state;
  }
}
