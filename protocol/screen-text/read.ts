import { notText } from '../failures/screen-text.ts';
import type { Framebuffer } from '../screen/framebuffer.ts';
import { type Rect, sameSize } from '../screen/geometry.ts';
import { UNREAD } from './messages.ts';
import { CURSOR, isTextMode, type Page, readPage, textOf } from './page.ts';

/** Together they outlast a blink. */
const MAX_LOOKS = 5;

/**
 * The text on a screen, matched glyph by glyph. Throws for a screen that is not text.
 * A text mode is looked at several times: its cursor hides a character, and blinking text shows only with it.
 * `look` takes about a tenth of a second.
 */
export async function readScreenText(look: () => Promise<Framebuffer>, region?: Rect): Promise<string> {
  let pages: Page[] = [];
  for (let looks = 0; looks < MAX_LOOKS; looks++) {
    const picture = await look();
    const page = readPage(picture);
    if (!page) throw notText.error();
    pages = [page, ...pages.filter((earlier) => sameGrid(earlier, page))];
    if (!isTextMode(picture) || (pages.some(hasHidden) && !pages.every(hasHidden))) break;
  }
  const fullest = pages.reduce((best, page) => (fullness(page) > fullness(best) ? page : best));
  const characters = fullest.characters.map((character, index) =>
    isHidden(character)
      ? (pages.map((page) => page.characters[index]!).find((other) => !isHidden(other)) ?? character)
      : character,
  );
  return textOf({ ...fullest, characters }, region);
}

const isHidden = (character: string) => character === CURSOR || character === UNREAD;
const hasHidden = ({ characters }: Page) => characters.some(isHidden);

const sameGrid = (a: Page, b: Page) =>
  sameSize(a.cell, b.cell) && a.characters.length === b.characters.length;

/** A half block that comes and goes is a large cursor. */
const fullness = ({ characters }: Page) =>
  characters.reduce((sum, character) => sum + (character === ' ' ? 0 : character === '▄' ? -1 : 1), 0);
