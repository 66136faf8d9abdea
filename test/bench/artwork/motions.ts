import { type Framebuffer, MAX_SCREEN_SIDE, rgb } from '../../../protocol/screen/framebuffer.ts';
import { contains, enclose, isEmpty, type Rect, type Size } from '../../../protocol/screen/geometry.ts';
import { seededRandom } from '../../support/pictures.ts';
import type { Animation } from '../../support/vrdp-server/vrdp-server.ts';
import { FILM_MARGIN, film } from './photo.ts';
import type { Studio } from './studio.ts';

export interface Motion extends Animation {
  /** The screen before the first step. */
  readonly opening: Framebuffer;
  /** Everything that the steps touch. */
  readonly area: Rect;
}

const TITLE_BAR_HEIGHT = 24;

function centred(desktop: Framebuffer, { width, height }: Size, offset: number): Rect {
  const x = ((desktop.width - width) >> 1) + offset;
  const y = ((desktop.height - height) >> 1) + offset;
  return onScreen(desktop, { x, y, width, height });
}

function onScreen(desktop: Framebuffer, window: Rect): Rect {
  if (contains(desktop.bounds, window)) return window;
  throw new Error(
    `A window of ${window.width}x${window.height} at ${window.x},${window.y} is off the screen.`,
  );
}

/** Step 0 goes into the opening picture; the others follow at even intervals. */
function motion(
  desktop: Framebuffer,
  pictures: Framebuffer[],
  count: number,
  interval: number,
  copiesAt,
): Motion {
  const opening = desktop.crop();
  for (const { picture, from, to } of copiesAt(0)) opening.draw(pictures[picture], from, to);
  const steps = Array.from({ length: count }, (_, i) => ({
    at: (i + 1) * interval,
    copies: copiesAt(i + 1),
  }));
  const area = steps
    .flatMap((step) => step.copies.map(({ from, to }) => ({ ...from, x: to.x, y: to.y })))
    .reduce(enclose);
  return { opening, pictures, steps, area };
}

/** Each studio's is made once, so that a VM can go on from run to run. */
function once(create: (studio: Studio) => Promise<Motion>) {
  const made = new WeakMap<Studio, Promise<Motion>>();
  return (studio: Studio) => made.get(studio) ?? made.set(studio, create(studio)).get(studio)!;
}

export const resting = once(async (studio) => {
  const opening = await studio.desktop();
  return { opening, pictures: [], steps: [], area: opening.bounds };
});

/** A page in a window, by uneven steps, as a touchpad gives them. */
export const scrolling = once(async (studio) => {
  const {
    scrollWidth: width,
    scrollHeight: height,
    scrollBy,
    stepMs,
    seconds,
    offset,
    seed,
  } = studio.parameters;
  const desktop = await studio.desktop();
  const to = centred(desktop, { width, height }, offset);
  const random = seededRandom(seed);
  const tops = [0];
  while (tops.length <= (seconds * 1000) / stepMs) tops.push(tops.at(-1)! + 1 + random(2 * scrollBy - 1));
  // A picture's height is limited, so a long page lies on several sheets that overlap.
  const travel = MAX_SCREEN_SIDE - height;
  const sheets: Framebuffer[] = [];
  for (let top = 0; top <= tops.at(-1)!; top += travel)
    sheets.push(await studio.page({ width, height: height + Math.min(travel, tops.at(-1)! - top) }, top));
  return motion(desktop, sheets, tops.length - 1, stepMs, (step) => [
    { picture: Math.floor(tops[step] / travel), from: { x: 0, y: tops[step] % travel, width, height }, to },
  ]);
});

/** Goes from 0 to `limit` and back, again and again. */
const bounce = (distance: number, limit: number) =>
  limit && limit - Math.abs((distance % (2 * limit)) - limit);

/** The strips of `before` that show again once the window is at `after`. */
function uncovered(before: Rect, after: Rect): Rect[] {
  const width = Math.min(Math.abs(after.x - before.x), before.width);
  const height = Math.min(Math.abs(after.y - before.y), before.height);
  return [
    { ...before, width, x: after.x > before.x ? before.x : before.x + before.width - width },
    { ...before, height, y: after.y > before.y ? before.y : before.y + before.height - height },
  ].filter((strip) => !isEmpty(strip));
}

/** A window over a photograph. */
export const dragging = once(async (studio) => {
  const { dragWidth: width, dragHeight: height, dragX, dragY, stepMs, seconds, offset } = studio.parameters;
  const desktop = await studio.varied({ wallpaper: true }).desktop();
  const window = (await studio.text({ width, height }, 1)).crop();
  window.fill({ x: 0, y: 0, width, height: TITLE_BAR_HEIGHT }, rgb(70, 90, 140));
  const start = onScreen(desktop, { x: 100 + offset, y: 100 + offset, width, height });
  const place = (step: number) => ({
    ...start,
    x: start.x + bounce(step * dragX, desktop.width - width - start.x),
    y: start.y + bounce(step * dragY, desktop.height - height - start.y),
  });
  return motion(desktop, [desktop, window], Math.floor((seconds * 1000) / stepMs), stepMs, (step) => [
    ...uncovered(place(Math.max(step - 1, 0)), place(step)).map((from) => ({ picture: 0, from, to: from })),
    { picture: 1, from: window.bounds, to: place(step) },
  ]);
});

/** Every frame is new: a loop would measure a cache. */
export const playingVideo = once(async (studio) => {
  const { videoWidth: width, videoHeight: height, videoRate, seconds, offset } = studio.parameters;
  const desktop = await studio.desktop();
  const to = centred(desktop, { width, height }, offset);
  const scenery = await studio.photo({
    width: Math.ceil(width * FILM_MARGIN),
    height: Math.ceil(height * FILM_MARGIN),
  });
  const count = seconds * videoRate;
  const frames = Array.from({ length: count + 1 }, (_, i) => film(scenery, to, i / videoRate));
  return motion(desktop, frames, count, 1000 / videoRate, (step) => [
    { picture: step, from: frames[step].bounds, to },
  ]);
});
