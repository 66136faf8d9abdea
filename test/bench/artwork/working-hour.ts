import { Kind } from '../../../protocol/recording/format.ts';
import { Camera } from '../../support/screen-recordings.ts';
import { dragging, playingVideo, scrolling } from './motions.ts';
import type { Studio } from './studio.ts';

export const HOUR_MS = 3_600_000;
const FRAME_MS = 100;
const TYPING_SECONDS = 90;
const MOTIONS = [
  [scrolling, 15],
  [dragging, 10],
  [playingVideo, 5],
] as const;
const LETTER = { width: 8, height: 16 };
const LINE_LETTERS = 60;

/**
 * The entries of an hour in which the screen never rests: two minutes of typing, scrolling, dragging and
 * video, thirty times. They are encoded once, and `typed` is a moment's true picture in each round.
 */
export async function workingHour(studio: Studio) {
  const camera = new Camera();
  const opening = await studio.desktop();
  let screen = opening.crop();
  let at = 0;
  const shoot = (damaged = [screen.bounds]) => {
    camera.shoot(at, screen, { damaged });
    at += FRAME_MS;
  };
  shoot();

  const letters = (TYPING_SECONDS * 1000) / FRAME_MS;
  const page = await studio.text(
    { width: LINE_LETTERS * LETTER.width, height: (letters / LINE_LETTERS) * LETTER.height },
    3,
  );
  for (let letter = 0; letter < letters - 1; letter++) {
    const from = {
      x: (letter % LINE_LETTERS) * LETTER.width,
      y: Math.floor(letter / LINE_LETTERS) * LETTER.height,
      ...LETTER,
    };
    const to = { ...from, x: from.x + 100, y: from.y + 100 };
    screen.draw(page, from, to);
    shoot([to]);
  }
  const typed = { at: at - FRAME_MS, picture: screen.crop() };

  for (const [move, seconds] of MOTIONS) {
    const motion = await move(studio.varied({ seconds, stepMs: FRAME_MS, videoRate: 1000 / FRAME_MS }));
    screen = motion.opening.crop();
    shoot();
    for (const { copies } of motion.steps.slice(0, -1)) {
      for (const { picture, from, to } of copies) screen.draw(motion.pictures[picture], from, to);
      shoot(copies.map(({ from, to }) => ({ ...from, x: to.x, y: to.y })));
    }
  }

  const roundMs = at;
  const entries = Array.from({ length: HOUR_MS / roundMs }, (_, round) =>
    camera.entries.map((entry) => ({ ...entry, at: entry.at + round * roundMs })),
  ).flat();
  // The moment before a key frame has the most to decode.
  const hardest = camera.entries
    .filter(({ kind }) => kind === Kind.keyFrame)
    .map((key) => (key.at || roundMs) - 1);
  return { entries, opening, typed, hardest, roundMs };
}
