import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from '@playwright/test';
import type { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { decodePng } from '../../support/pictures.ts';
import { type Lattice, latticeOver, resembles, type Sighting, sample } from './lattice.ts';
import type { Link } from './link.ts';

const PICTURE_TIMEOUT_MS = 30_000;
const POLL_MS = 150;

const call = (method: string, ...values: unknown[]) => `observer.${method}(...${JSON.stringify(values)})`;

/** A console in the browser, seen through `observer.js`. */
export class Tab {
  readonly page: Page;
  readonly link: Link;

  constructor(page: Page, link: Link) {
    this.page = page;
    this.link = link;
  }

  /** Opens the page, and resolves with when it began to, and when its canvas first held all of `picture`. */
  async load(url: string, picture: Framebuffer): Promise<{ openedAt: number; shownAt: number }> {
    const observer = await readFile(new URL('observer.js', import.meta.url), 'utf8');
    await this.page.addInitScript(
      `${observer};${call('watch', 'whole', latticeOver(picture.bounds), 'frame')}`,
    );
    await this.page.goto(url, { waitUntil: 'commit' });
    const shownAt = await this.#sighted(picture);
    return { openedAt: await this.page.evaluate('performance.timeOrigin'), shownAt };
  }

  /** Resolves with the moment when the canvas holds all of `picture`. */
  async shows(picture: Framebuffer): Promise<number> {
    await this.watch('whole', latticeOver(picture.bounds), 'frame');
    return this.#sighted(picture);
  }

  /** Gives the console the keyboard, without the pointer's having moved. */
  async focus(): Promise<void> {
    await this.page.evaluate("document.querySelector('vrdp-console')?.focus()");
  }

  /** Clicks into the console, as someone does who is about to work in it. */
  async enter(): Promise<void> {
    const { width, height } = this.page.viewportSize()!;
    await this.page.mouse.click(width / 2, height / 2);
  }

  async watch(name: string, lattice: Lattice, pace: 'frame' | 'timer'): Promise<void> {
    await this.page.evaluate(call('watch', name, lattice, pace));
  }

  /** Ends a watch, and returns what it saw. */
  async sightings(name: string): Promise<Sighting[]> {
    const sightings = await this.#collect(name);
    await this.page.evaluate(call('stop', name));
    return sightings;
  }

  /** Ends a watch once it has seen what is wanted, or after a time, and returns all that it saw. */
  async sightingsUntil(
    name: string,
    wanted: (sighting: Sighting) => boolean,
    timeoutMs: number,
  ): Promise<Sighting[]> {
    const sightings: Sighting[] = [];
    for (const deadline = Date.now() + timeoutMs; Date.now() < deadline && !sightings.some(wanted); ) {
      await sleep(POLL_MS);
      sightings.push(...(await this.#collect(name)));
    }
    return [...sightings, ...(await this.sightings(name))];
  }

  /** When the page got each key press since the last call. */
  keyTimes(): Promise<number[]> {
    return this.page.evaluate('observer.keyTimes.splice(0)');
  }

  async setHidden(hidden: boolean): Promise<void> {
    await this.page.evaluate(call('setHidden', hidden));
  }

  /** Copies the canvas now, and returns the slow rest of fetching it. */
  async photograph({ width, height }: Size): Promise<() => Promise<Framebuffer>> {
    const index = await this.page.evaluate(call('photograph', width, height));
    return async () => {
      const url: string = await this.page.evaluate(call('develop', index));
      return decodePng(Buffer.from(url.split(',')[1], 'base64'));
    };
  }

  async #collect(name: string): Promise<Sighting[]> {
    const sightings: { at: number; samples: string }[] = await this.page.evaluate(call('collect', name));
    return sightings.map(({ at, samples }) => ({ at, samples: Buffer.from(samples, 'base64') }));
  }

  async #sighted(picture: Framebuffer): Promise<number> {
    const expected = sample(latticeOver(picture.bounds), picture);
    const isWhole = ({ samples }: Sighting) => resembles(samples, expected);
    const whole = (await this.sightingsUntil('whole', isWhole, PICTURE_TIMEOUT_MS)).find(isWhole);
    if (whole) return whole.at;
    const text = await this.page.locator('body').innerText();
    throw new Error(`The guest's picture did not reach the canvas. The page says: ${text || 'nothing'}`);
  }
}
