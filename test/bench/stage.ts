import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser, Page } from '@playwright/test';
import { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Framebuffer } from '../../protocol/screen/framebuffer.ts';
import type { Size } from '../../protocol/screen/geometry.ts';
import { startServer } from '../support/server.ts';
import type { VrdpServer } from '../support/vrdp-server/vrdp-server.ts';
import type { Motion } from './artwork/motions.ts';
import type { Studio } from './artwork/studio.ts';
import type { Guest } from './guest/guest.ts';
import type { Guests } from './guest/guests.ts';
import { Link, type Shape } from './measure/link.ts';
import { Tab } from './measure/tab.ts';
import type { Product, Running } from './products/product.ts';

/** Room for a page's own bars, so that neither product has to scale the picture. */
const PAGE_CHROME_HEIGHT = 160;
/** For what a start leaves behind (compiling, refining, repeated first pictures) to pass. */
export const SETTLE_MS = 1000;
const LONGEST_RUN_MINUTES = 5;

/**
 * Playwright has Chromium send it a Base64 copy of every WebSocket message, which can cost as much as all the
 * rest. No user's browser does that, and only Playwright's own session can turn it off.
 */
const stopInspectingNetwork = (page) =>
  page._connection.toImpl(page).delegate._mainFrameSession._client.send('Network.disable');

/** All that one run of one scene on one product uses. Nothing carries over to the next. */
export class Stage {
  readonly studio: Studio;
  readonly #browser: Browser;
  readonly #guests: Guests;
  readonly #product: Product;
  #lifetime = new Lifetime();
  readonly #closings: (() => unknown)[] = [];

  constructor(browser: Browser, studio: Studio, guests: Guests, product: Product) {
    this.#guests = guests;
    this.#browser = browser;
    this.studio = studio;
    this.#product = product;
  }

  /** A guest that is ready to play `motion`, in the lab if it can be, and the product in front of it. */
  async startGuest(motion: Motion): Promise<{ guest: Guest; product: Running }> {
    const guest = await this.lendGuest(motion);
    return { guest, product: await this.#product.start(this.#lifetime, [guest.port], motion.opening.bounds) };
  }

  async lendGuest(motion: Motion): Promise<Guest> {
    const { guest, release } = await this.#guests.lend(motion);
    this.defer(release);
    return guest;
  }

  /** A simulated server for each of `count` guests that show `picture`, and the product in front of them. */
  async start(picture: Framebuffer, count = 1): Promise<{ servers: VrdpServer[]; product: Running }> {
    const servers = await this.startServers(picture, count);
    const ports = servers.map(({ port }) => port);
    return { servers, product: await this.#product.start(this.#lifetime, ports, picture.bounds) };
  }

  async startServers(picture: Framebuffer, count: number): Promise<VrdpServer[]> {
    const size = { width: picture.width, height: picture.height };
    const servers: VrdpServer[] = [];
    while (servers.length < count) {
      const server = await startServer({ monitors: [size] });
      this.defer(() => server.close());
      server.paint(picture);
      servers.push(server);
    }
    await Promise.all(servers.map((server) => server.screenshot().then(() => {})));
    return servers;
  }

  async newPage(viewport: Size): Promise<Page> {
    const page = await this.#browser.newPage({ viewport });
    this.defer(() => page.close());
    await stopInspectingNetwork(page);
    // A new browser window keeps both cores busy for a while, which is neither product's doing.
    await sleep(SETTLE_MS);
    return page;
  }

  /** Opens the console in a new browser profile, and waits until it shows `picture`. */
  async open(
    product: Running,
    picture: Framebuffer,
    shape?: Shape,
  ): Promise<{ tab: Tab; openedAt: number; shownAt: number }> {
    const page = await this.newPage({ width: picture.width, height: picture.height + PAGE_CHROME_HEIGHT });
    const tab = new Tab(page, await Link.open(this.#lifetime, product, shape));
    const { openedAt, shownAt } = await tab.load(`http://127.0.0.1:${tab.link.port}${product.path}`, picture);
    await sleep(SETTLE_MS);
    return { tab, openedAt, shownAt };
  }

  /** For whatever else a scene starts: `close` runs when the stage is cleared, even after a failure. */
  defer(close: () => unknown): void {
    this.#closings.push(close);
  }

  /** Rejects when a run has taken so long that it must be stuck. */
  async overdue(): Promise<never> {
    await sleep(LONGEST_RUN_MINUTES * 60_000, undefined, { ref: false });
    throw new Error(`It did not end within ${LONGEST_RUN_MINUTES} minutes.`);
  }

  /** Ends everything. The stage can then be used anew. */
  async clear(): Promise<void> {
    this.#lifetime.end();
    this.#lifetime = new Lifetime();
    await Promise.all(this.#closings.splice(0).map((close) => close()));
  }
}
