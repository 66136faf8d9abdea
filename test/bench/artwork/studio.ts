import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Browser } from '@playwright/test';
import { type Framebuffer, rgb } from '../../../protocol/screen/framebuffer.ts';
import { intersect, isEmpty, type Size } from '../../../protocol/screen/geometry.ts';
import { decodePng, drawn, seededRandom } from '../../support/pictures.ts';
import type { Parameters } from '../parameters.ts';
import { addTexture, deadLeaves } from './photo.ts';

const THEMES = {
  dark: { paper: '#1e1e24', inks: ['#d8d8d0', '#7fc8f0'] },
  light: { paper: '#ffffff', inks: ['#202020', '#a02040'] },
};
const PHOTO_WINDOW = { width: 640, height: 400 };
const TEXT_WINDOW = { width: 720, height: 480 };
const TASK_BAR_HEIGHT = 32;
const FIGURE = { width: 400, height: 260 };
const FIGURE_SPACING = 900;
const ALBUM = { width: 4 * FIGURE.width, height: 4 * FIGURE.height };

/** Real prose and code, which the lock file keeps the same from run to run: Node's documented typings. */
function readParagraphs(kind: string): string[] {
  const source = ['fs', 'http', 'stream', 'crypto', 'buffer', 'process', 'util']
    .map((name) => readFileSync(new URL(`../../../node_modules/@types/node/${name}.d.ts`, import.meta.url)))
    .join('\n');
  if (kind === 'code') return source.split('\n');
  const comments = source
    .match(/\/\*\*.*?\*\//gs)!
    .map((comment) => comment.replace(/[\s*]+/g, ' ').slice(2, -2));
  return [...new Set(comments)].filter((comment) => comment.length > 400);
}

/** Draws the scenes' pictures, each once, so that every run and both products get the same pixels. */
export class Studio {
  readonly parameters: Parameters;
  readonly #browser: Browser;
  readonly #made = new Map<string, Promise<Framebuffer>>();

  constructor(browser: Browser, parameters: Parameters) {
    this.#browser = browser;
    this.parameters = parameters;
  }

  varied(changes: Partial<Parameters>): Studio {
    return new Studio(this.#browser, { ...this.parameters, ...changes });
  }

  /** Anti-aliased text. Each `passage` starts elsewhere in it. */
  text(size: Size, passage: number): Promise<Framebuffer> {
    const { text, seed, font, fontSize, lineHeight, theme } = this.parameters;
    return this.#once(['text', size, passage], () => {
      const all = readParagraphs(text);
      const start = (seededRandom(seed)(all.length) + passage * (all.length >> 3)) % all.length;
      const paragraphs = [...all.slice(start), ...all.slice(0, start)];
      return this.#draw('text', {
        size,
        paragraphs,
        font: `${fontSize}px ${font}`,
        lineHeight,
        ...THEMES[theme],
      });
    });
  }

  /** An article, from `top` pixels down: headings, anti-aliased text in three sizes, and photographs beside it. */
  page(size: Size, top: number): Promise<Framebuffer> {
    return this.#once(['page', size, top], async () => {
      const photo = await this.photo(ALBUM);
      const page = await this.#draw('page', {
        size,
        top,
        paragraphs: readParagraphs('prose'),
        column: FIGURE.width + 40,
      });
      // Each shows another part of the album.
      for (let count = 0, y = FIGURE_SPACING / 3 - top; y < size.height; count++, y += FIGURE_SPACING) {
        const shown = intersect({ ...FIGURE, x: size.width - FIGURE.width - 20, y }, page.bounds);
        const from = { x: (count % 4) * FIGURE.width, y: ((count >> 2) % 4) * FIGURE.height + shown.y - y };
        if (!isEmpty(shown)) page.draw(photo, { ...shown, ...from }, shown);
      }
      return page;
    });
  }

  photo(size: Size): Promise<Framebuffer> {
    const { photo, seed } = this.parameters;
    return this.#once(['photo', size], async () => {
      if (photo) return this.#draw('cover', { size, base64: readFileSync(photo, 'base64') });
      return addTexture(await this.#draw('leaves', { size, layers: deadLeaves(size, seed) }), seed);
    });
  }

  /** A gradient with a task bar, a text window and a photograph, which grow with the screen. */
  desktop(): Promise<Framebuffer> {
    const { width, height, offset, wallpaper } = this.parameters;
    const scaled = (window: Size) => ({
      width: Math.round((window.width * width) / 1920),
      height: Math.round((window.height * height) / 1080),
    });
    return this.#once(['desktop'], async () => {
      const sky = (y: number) =>
        rgb(24, 56 + Math.floor((48 * y) / height), 96 + Math.floor((64 * y) / height));
      const desktop = wallpaper
        ? (await this.photo({ width, height })).crop()
        : drawn({ width, height }, (_, y) => sky(y));
      const text = await this.text(scaled(TEXT_WINDOW), 0);
      const photo = await this.photo(scaled(PHOTO_WINDOW));
      desktop.draw(text, text.bounds, { x: (width >> 5) + offset, y: (height >> 4) + offset });
      desktop.draw(photo, photo.bounds, { x: (width >> 1) + offset, y: (height >> 2) + 90 + offset });
      desktop.fill({ x: 0, y: height - TASK_BAR_HEIGHT, width, height: TASK_BAR_HEIGHT }, rgb(32, 32, 36));
      return desktop;
    });
  }

  #once(key: unknown[], make: () => Promise<Framebuffer>): Promise<Framebuffer> {
    const name = JSON.stringify(key);
    if (!this.#made.has(name)) this.#made.set(name, make());
    return this.#made.get(name)!;
  }

  async #draw(brush: string, order: object): Promise<Framebuffer> {
    const page = await this.#browser.newPage();
    try {
      await page.addScriptTag({ path: fileURLToPath(new URL('brushes.js', import.meta.url)) });
      // One string crosses into the page far faster than a tree of objects.
      const url: string = await page.evaluate(`brushes.${brush}(${JSON.stringify(order)})`);
      return decodePng(Buffer.from(url.split(',')[1], 'base64'));
    } finally {
      await page.close();
    }
  }
}
