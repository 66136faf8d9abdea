import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import {
  intersect,
  isEmpty,
  type Point,
  type Rect,
  type Size,
  sameSize,
} from '../../../protocol/screen/geometry.ts';

import { Damage } from './display/damage.ts';
import type { Tile } from './display/tiles.ts';
import { VideoDetector } from './display/video-detector.ts';

/** One of the guest's screens, and the clients that show it. */
export class Monitor {
  readonly clients = new Set();
  /** What the guest has drawn since the host last looked. */
  readonly #unseen = new Damage();
  readonly #video: VideoDetector | undefined;
  readonly #onHint: (size: Size) => void;
  #screen: Framebuffer;

  constructor(size: Size, videoRedirection: boolean, onHint: (size: Size) => void) {
    this.#screen = new Framebuffer(size);
    this.#onHint = onHint;
    if (!videoRedirection) return;
    this.#video = new VideoDetector({
      screen: () => this.#screen,
      viewers: () => [...this.clients].flatMap(({ channels }) => channels.offerable ?? []),
      ended: (rect) => {
        for (const client of this.clients) client.changed({ rect });
      },
    });
  }

  get screen(): Framebuffer {
    return this.#screen;
  }

  draw(picture: Framebuffer, from: Rect, to: Point, tiles?: readonly Tile[]): void {
    const rect = intersect({ ...to, width: from.width, height: from.height }, this.#screen.bounds);
    if (isEmpty(rect)) return;
    this.#screen.draw(picture, { ...rect, x: from.x + rect.x - to.x, y: from.y + rect.y - to.y }, rect);
    this.#unseen.add({ rect, tiles: sameSize(rect, from) ? tiles : undefined });
  }

  setMode(picture: Framebuffer): void {
    this.endVideo();
    this.#screen = picture.crop();
    this.#unseen.take();
    for (const client of this.clients) client.modeChanged();
    this.hintMode();
  }

  /** Hands what has changed to the clients, for their next flush. */
  poll(): void {
    for (const change of this.#unseen.take()) {
      if (this.#video?.redirects(change.rect)) continue;
      for (const client of this.clients) client.changed(change);
    }
  }

  /** Clears and repaints for every client, whichever of them asked. */
  repaint(area?: Rect): void {
    for (const client of this.clients) client.repaint(area);
  }

  /** Asks the guest for the size of the smallest client that cannot follow it. */
  hintMode(): void {
    const [smallest] = [...this.clients]
      .flatMap(({ logon }) => (logon.followsGuest ? [] : [logon.settings.size]))
      .sort((a, b) => a.width * a.height - b.width * b.height);
    if (smallest && !sameSize(smallest, this.#screen)) this.#onHint(smallest);
  }

  endVideo(): void {
    this.#video?.endAll();
  }
}
