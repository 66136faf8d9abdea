import type { Framebuffer } from '../../../../protocol/screen/framebuffer.ts';
import { intersect, type Point, type Rect, type Size } from '../../../../protocol/screen/geometry.ts';
import type { ClientCapabilities } from '../connection/capabilities.ts';
import type { Depth } from '../connection/conference.ts';
import type { Link } from '../connection/link.ts';
import { Damage } from './damage.ts';
import { encodeTiles, type TileFormat } from './tiles.ts';
import { UpdateStream } from './update-stream.ts';

/** Where a guest's screen lies on a client's desktop: a smaller one is centred, a larger one overflows. */
export const centre = (screen: Size, desktop: Size): Point => ({
  x: Math.max(0, (desktop.width - screen.width) >> 1),
  y: Math.max(0, (desktop.height - screen.height) >> 1),
});

/** What one client is owed of a monitor, during one activation. */
export class ClientDisplay {
  readonly damage = new Damage();
  /** Suppress Output: changes are forgotten. */
  suppressed = false;
  readonly #stream: UpdateStream;
  readonly #format: TileFormat;
  readonly #desktop: Size;
  #clears: Rect[] = [];

  constructor(link: Link, desktop: Size, depth: Depth, { fastPath, compression }: ClientCapabilities) {
    this.#stream = new UpdateStream(link, fastPath);
    this.#format = { depth, compression };
    this.#desktop = desktop;
  }

  /** Black first, then the guest's pixels: all of them, or one area. */
  repaint(screen: Framebuffer, area?: Rect): void {
    if (area) this.#clears.push(area);
    else this.#clears = [{ x: 0, y: 0, ...this.#desktop }];
    this.damage.add({ rect: area ?? screen.bounds });
  }

  flush(screen: Framebuffer): void {
    const clears = this.#clears.splice(0);
    const changes = this.damage.take();
    if (this.suppressed) return;

    const { depth, compression } = this.#format;
    const offset = centre(screen, this.#desktop);
    for (const area of clears) this.#stream.clear(area);
    for (const change of changes) {
      const rect = intersect(change.rect, screen.bounds);
      const origin = { x: rect.x + offset.x, y: rect.y + offset.y };
      const prepared = depth === 24 && compression ? change.tiles : undefined;
      for (const tile of prepared ?? encodeTiles(screen, rect, this.#format)) {
        this.#stream.draw(tile, origin, depth);
      }
    }
    this.#stream.flush();
  }
}
