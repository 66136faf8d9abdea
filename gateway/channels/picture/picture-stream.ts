import { Emitter } from '../../../protocol/events/emitter.ts';
import { CellGrid } from '../../../protocol/picture/cell-grid.ts';
import { holdsPhotograph } from '../../../protocol/picture/encoder/lossy.ts';
import type { Quality } from '../../../protocol/picture/messages.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { type Rect, type Size, sameSize } from '../../../protocol/screen/geometry.ts';
import type { Job, Step, StepResult } from './encoder-job.ts';

/** A viewer who is looking. */
export interface Watcher {
  /** Whether it can take a frame now. */
  readonly ready: boolean;
  readonly quality: Quality;
  readonly budget: number;
  /** Shares no frames with the others, who would lose their cache and dictionary at each meeting. */
  readonly apart?: boolean;
  show(message: Uint8Array): void;
}

/** Watchers who hold the same picture, so that one frame serves them all. */
interface Track {
  /** Names the encoder's record of that picture; absent while they hold none. */
  readonly reference: number | undefined;
  readonly watchers: Set<Watcher>;
  /** 1 for each cell drawn since. */
  readonly damage: Uint8Array;
  /** When the first of them was drawn. */
  damagedAt?: number;
  refineAt?: number;
}

let lastReference = 0;

/**
 * Works out which frames one screen's watchers need. Nothing is queued: a watcher who is not ready stays
 * behind on the old track, gets the latest picture in one frame later, and thereby rejoins the others.
 */
export class PictureStream {
  readonly #forget: (reference: number) => void;
  readonly #tracks = new Set<Track>();
  readonly #watchersChanged = new Emitter();
  readonly onWatchersChange = this.#watchersChanged.subscribe;
  #grid: CellGrid;
  /** For each step of the running job, who gets its frame and where they are now. */
  #deliveries: { watchers: Watcher[]; track: Track }[] = [];

  constructor(size: Size, forget: (reference: number) => void) {
    this.#grid = new CellGrid(size);
    this.#forget = forget;
  }

  get isWatched(): boolean {
    return this.#tracks.size > 0;
  }

  add(watcher: Watcher): void {
    const damage = new Uint8Array(this.#grid.count).fill(1);
    const newcomers = [...this.#tracks].find((track) => track.reference === undefined);
    if (newcomers) newcomers.watchers.add(watcher);
    else this.#tracks.add({ reference: undefined, watchers: new Set([watcher]), damage });
    this.#watchersChanged.emit();
  }

  remove(watcher: Watcher): void {
    for (const track of this.#tracks) {
      if (!track.watchers.delete(watcher) || track.watchers.size > 0) continue;
      this.#tracks.delete(track);
      if (track.reference !== undefined) this.#forget(track.reference);
    }
    this.#watchersChanged.emit();
  }

  damaged(rect: Rect, now: number): void {
    for (const track of this.#tracks) {
      this.#grid.mark(track.damage, rect, 1);
      track.damagedAt ??= now;
    }
  }

  resized(bounds: Rect, now: number): void {
    const keepsSize = sameSize(bounds, this.#grid);
    this.#grid = new CellGrid(bounds);
    if (keepsSize) this.damaged(bounds, now);
    else this.restart();
  }

  /** Gives every watcher a fresh picture. */
  restart(): void {
    const watchers = [...this.#tracks].flatMap((track) => [...track.watchers]);
    for (const watcher of watchers) this.remove(watcher);
    for (const watcher of watchers) this.add(watcher);
  }

  /** When a ready watcher next needs a frame: minus infinity if it does already, infinity if none will. */
  get dueAt(): number {
    return Math.min(...this.#served.map(dueAt));
  }

  /** The job for all who are ready and need a frame, if there are any. `finish` must follow it. */
  prepare(
    look: () => Framebuffer,
    now: number,
    memoryOf: (bytes: number) => SharedArrayBuffer,
  ): Job | undefined {
    this.#deliveries = [];
    const due = this.#served.filter((track) => dueAt(track) <= now);
    if (due.length === 0) return undefined;
    const damage = new Uint8Array(this.#grid.count);
    for (const track of due)
      for (let cell = 0; cell < damage.length; cell++) damage[cell]! |= track.damage[cell]!;

    const screen = look();
    const { width, height, bytes } = screen;
    const memory = memoryOf(bytes.length);
    const snapshot = new Framebuffer(screen, memory);
    this.#grid.forEachRun(damage, (first, last) => snapshot.draw(screen, this.#grid.span(first, last)));

    // Only photographs yield to a budget, so without them viewers on unlike links get the same frame.
    const budgets = new Set(due.flatMap((track) => [...track.watchers].map(({ budget }) => budget)));
    const byBudget =
      budgets.size > 1 &&
      (due.some(({ refineAt }) => refineAt !== undefined) || holdsPhotograph(screen, this.#grid, damage));
    return { size: { width, height }, memory, steps: this.#moveOn(due, byBudget, now) };
  }

  finish(results: readonly StepResult[]): void {
    for (const [index, { watchers, track }] of this.#deliveries.entries()) {
      const { message, refineAt } = results[index]!;
      if (refineAt !== undefined) track.refineAt = Math.min(refineAt, track.refineAt ?? refineAt);
      // Whoever has left the track meanwhile has no use for its frame.
      for (const watcher of watchers) if (message && track.watchers.has(watcher)) watcher.show(message);
    }
    this.#deliveries = [];
  }

  /** The tracks on which someone is ready. */
  get #served(): Track[] {
    return [...this.#tracks].filter((track) => [...track.watchers].some((watcher) => watcher.ready));
  }

  /** Puts the ready watchers of these tracks on new ones, and returns the steps that lead there. */
  #moveOn(due: Track[], byBudget: boolean, now: number): Step[] {
    const steps: Step[] = [];
    const destinations = new Map<string, Track>();
    for (const track of due) {
      for (const [needs, watchers] of groupByNeeds(track.watchers, byBudget)) {
        for (const watcher of watchers) track.watchers.delete(watcher);
        if (track.watchers.size === 0) this.#tracks.delete(track);
        const next = destinations.get(needs) ?? this.#newTrack();
        destinations.set(needs, next);
        for (const watcher of watchers) next.watchers.add(watcher);

        const copy = track.watchers.size > 0;
        steps.push({
          from: track.reference,
          copy,
          to: next.reference!,
          damage: track.damage,
          damagedAt: track.damagedAt ?? now,
          quality: watchers[0]!.quality,
          budget: Math.max(...watchers.map(({ budget }) => budget)),
          now,
        });
        this.#deliveries.push({ watchers, track: next });
      }
    }
    return steps;
  }

  #newTrack(): Track {
    const damage = new Uint8Array(this.#grid.count);
    const track = { reference: ++lastReference, watchers: new Set<Watcher>(), damage };
    this.#tracks.add(track);
    return track;
  }
}

const dueAt = (track: Track): number =>
  track.damage.includes(1) ? Number.NEGATIVE_INFINITY : (track.refineAt ?? Number.POSITIVE_INFINITY);

function groupByNeeds(watchers: Set<Watcher>, byBudget: boolean): Map<string, Watcher[]> {
  const groups = new Map<string, Watcher[]>();
  for (const watcher of watchers) {
    const needs = `${watcher.quality} ${byBudget && watcher.budget} ${watcher.apart}`;
    if (watcher.ready) groups.set(needs, [...(groups.get(needs) ?? []), watcher]);
  }
  return groups;
}
