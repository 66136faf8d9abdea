import { Writer } from '../../bytes/writer.ts';
import type { Framebuffer } from '../../screen/framebuffer.ts';
import { extendDictionary } from '../format/dictionary.ts';
import type { Frame, Quality } from '../messages.ts';
import { useCache } from './cache.ts';
import { Box, Changes } from './changes.ts';
import { classify } from './content.ts';
import type { Draft, SamePixels } from './draft.ts';
import { sendExact } from './exact.ts';
import { type EncodeJpeg, nextRefinement, refine, sendLossy } from './lossy.ts';
import { sendMoves } from './moves.ts';
import type { Reference } from './reference.ts';

/** What the platform does better than we could. */
export interface Natives {
  compare(now: Framebuffer, before: Framebuffer): SamePixels;
  /** Raw deflate. */
  deflateCommands(bytes: Uint8Array, dictionary: Uint8Array): Uint8Array;
  deflateResiduals(bytes: Uint8Array): Uint8Array;
  /** Without it, every frame is exact. */
  readonly encodeJpeg: EncodeJpeg | undefined;
}

export interface FrameRequest {
  /** 1 for each cell that may differ from the reference. */
  readonly damage: Uint8Array;
  /** When the damage began, on the clock of `now`. Viewers may have been too busy to be told since. */
  readonly damagedAt: number;
  readonly quality: Quality;
  /** Bytes that the link carries in an acceptable time. Only photographs yield to it. */
  readonly budget: number;
  /** Milliseconds on any clock that does not go back. */
  readonly now: number;
}

export interface FrameResult {
  /** Absent if the viewers already have this picture. */
  readonly frame: Frame | undefined;
  /** When to ask again, even without damage, for lossy pixels to be made exact. */
  readonly refineAt: number | undefined;
}

/** For fewer, a call costs more than it saves. */
const MIN_HALVED_CELLS = 4;

const commands = new Writer();
const residuals = new Writer();
const box = new Box();

/** Brings a reference to what the screen shows, by the cheapest means first. */
export function encodeFrame(
  screen: Framebuffer,
  reference: Reference,
  { damage, damagedAt, quality, budget, now }: FrameRequest,
  natives: Natives,
): FrameResult {
  const { grid, picture } = reference;
  const changes = new Changes(grid);
  const draft: Draft = {
    screen,
    reference,
    sameAsReference: natives.compare(screen, picture),
    changes,
    now,
    damagedAt,
    commands: commands.clear(),
    residuals: residuals.clear(),
    jpegs: [],
  };

  grid.forEachRun(damage, (first, last) => findChanges(draft, first, last));
  useCache(draft, sendMoves(draft, damage));

  // The rest has to be sent as pixels. From here on the reference holds the whole new picture.
  grid.forEachRun(changes.pending, (first, last) => picture.draw(screen, grid.span(first, last)));
  const content = new Uint8Array(grid.count);
  for (let cell = 0; cell < grid.count; cell++) {
    if (changes.pending[cell]) content[cell] = classify(picture, changes.get(cell, box));
  }
  if (quality === 'auto' && natives.encodeJpeg) sendLossy(draft, content, budget, natives.encodeJpeg);
  refine(draft, content, budget);
  sendExact(draft, content);

  const refineAt = nextRefinement(reference);
  const frame =
    commands.length > 0 || reference.fresh ? pack(draft, refineAt === undefined, natives) : undefined;
  return { frame, refineAt };
}

/** Most of a server's damage is no change, and long rows compare far quicker than cell after cell. */
function findChanges(draft: Draft, first: number, last: number, top = draft.reference.grid.top(first)): void {
  const { screen, reference, sameAsReference, changes } = draft;
  const { grid, picture } = reference;
  const [left, right, bottom] = [grid.left(first), grid.right(last), grid.bottom(first)];
  let y = top;
  while (y < bottom && sameAsReference(y * grid.width + left, y * grid.width + right, 0)) y++;
  if (y === bottom) return;
  if (last - first >= MIN_HALVED_CELLS) {
    const middle = (first + last) >> 1;
    findChanges(draft, first, middle, y);
    findChanges(draft, middle + 1, last, y);
    return;
  }
  for (let cell = first; cell <= last; cell++)
    changes.set(
      cell,
      box.set(grid.left(cell), y, grid.right(cell), bottom).shrinkToDifference(screen, picture, 0),
    );
}

function pack({ reference, commands, residuals, jpegs }: Draft, exact: boolean, natives: Natives): Frame {
  const { picture, dictionary, fresh } = reference;
  reference.fresh = false;
  reference.dictionary = extendDictionary(dictionary, commands.finish());
  return {
    width: picture.width,
    height: picture.height,
    fresh,
    continues: dictionary.length > 0,
    exact,
    commands: natives.deflateCommands(commands.finish(), dictionary),
    residuals: residuals.length > 0 ? natives.deflateResiduals(residuals.finish()) : new Uint8Array(0),
    jpegs,
  };
}
