import { once } from 'node:events';
import { expect, it, onTestFinished, vi } from 'vitest';
import { keyDownMessage } from '../../../protocol/input/messages.ts';
import { watchMessage } from '../../../protocol/picture/messages.ts';
import { Session } from '../../../protocol/rdp/session/session.ts';
import { Framebuffer, rgb } from '../../../protocol/screen/framebuffer.ts';
import { readTextMessage, screenTextMessage } from '../../../protocol/screen-text/messages.ts';
import { readScreenText } from '../../../protocol/screen-text/read.ts';
import { newsBetween } from '../../../web/app/screen-text/news.ts';
import { watchPicture } from '../../support/picture-viewer.ts';
import { desktopPicture } from '../../support/pictures.ts';
import { openViewer } from '../../support/viewer.ts';
import { start } from '../accounts/rig.ts';

const GREY = rgb(170, 170, 170);
const TEXT_MODE = { width: 720, height: 400 };

/** Reads a screen that shows these pictures in turn. */
function read(...pictures) {
  let looks = 0;
  return readScreenText(async () => pictures[looks++ % pictures.length]);
}

function painted(size, ...rects) {
  const picture = new Framebuffer(size);
  for (const [x, y, width, height] of rects) picture.fill({ x, y, width, height }, GREY);
  return picture;
}

/** Two strokes that cross, as the firmware draws its plus sign. */
const plusAt = (column) => [
  [9 * column + 3, 5, 2, 5],
  [9 * column + 1, 7, 6, 1],
];

it.each([
  ['a desktop', desktopPicture({ width: 800, height: 600 })],
  ["a picture of a text mode's size", desktopPicture(TEXT_MODE)],
  ['windows whose edges look like half blocks', painted({ width: 800, height: 600 }, [0, 8, 800, 64])],
  ['a black screen that is no text mode', painted({ width: 800, height: 600 })],
])('refuses %s', async (_, picture) => {
  await expect(read(picture)).rejects.toThrow('cannot be read');
});

it('marks a glyph that is one pixel off, and refuses a screen of them', async () => {
  const row = [0, 1, 2, 3, 4].flatMap(plusAt);
  expect(await read(painted(TEXT_MODE, ...row))).toBe('+++++');
  expect(await read(painted(TEXT_MODE, ...row, [10, 1, 1, 1]))).toBe('+\ufffd+++');
  await expect(read(painted(TEXT_MODE, ...row, [10, 1, 1, 1], [19, 1, 1, 1]))).rejects.toThrow(
    'cannot be read',
  );
});

it.each([
  ['thin', 13, 2],
  ['half', 8, 8],
  ['full', 0, 16],
])('sees through a %s cursor, on a character or on none', async (_, top, height) => {
  for (const column of [0, 1]) {
    const off = painted(TEXT_MODE, ...plusAt(0));
    const on = painted(TEXT_MODE, ...plusAt(0), [9 * column, top, 9, height]);
    expect([await read(on, off), await read(off, on), await read(on, on, on, off)]).toEqual(['+', '+', '+']);
  }
});

it('reads what the guest shows now, though nobody watches and the server rests', async () => {
  const rested = vi.spyOn(Session.prototype, 'suppressOutput');
  onTestFinished(() => rested.mockRestore());
  const { server, gateway } = await start({ server: { monitors: [TEXT_MODE] } });
  server.paint(painted(TEXT_MODE, ...plusAt(0)));
  const viewer = await openViewer(gateway);
  const sink = watchPicture(viewer);
  await expect.poll(() => sink.frames.length > 0 && sink.picture.pixels.includes(GREY)).toBe(true);
  viewer.send(watchMessage, { watching: false, quality: 'auto' });
  rested.mockClear();
  await expect.poll(() => rested.mock.calls.length).toBe(1);
  // The server has heard of it when the next key arrives.
  viewer.send(keyDownMessage, { key: 'ShiftLeft' });
  await once(server, 'key');

  server.paint(painted(TEXT_MODE, ...plusAt(1)));
  viewer.send(readTextMessage, { id: 1 });
  await expect.poll(() => viewer.received(screenTextMessage)).toMatchObject([{ text: ' +' }]);
});

it('tells a screen reader only what is new', () => {
  expect(newsBetween('one\ntwo\n$', 'two\n$ ls\nthree\n$')).toBe('$ ls\nthree');
  expect(newsBetween('$ l', '$ ls')).toBe('s');
  expect(newsBetween('refused', 'refused\nrefused')).toBe('refused');
});
