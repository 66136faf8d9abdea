import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { internalError } from '../../../protocol/failures/request.ts';
import {
  expectMessage,
  type Quality,
  shownMessage,
  watchMessage,
} from '../../../protocol/picture/messages.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { shrinkFactor } from '../../../protocol/screen/shrink.ts';
import type { ConsoleContext, ConsolePart, Screen, Viewer } from '../../core/consoles/console-feature.ts';
import { PictureDemand } from './demand.ts';
import type { EncoderPool } from './encoder-threads.ts';
import { FrameScheduler } from './frame-scheduler.ts';
import { Pacer } from './pacer.ts';
import type { Watcher } from './picture-stream.ts';
import { shrunkScreen } from './shrunk-screen.ts';

/** The picture at one size, and those who watch it. */
interface Feed {
  readonly scheduler: FrameScheduler;
  readonly viewers: Set<Viewer>;
  readonly lifetime: Lifetime;
}

/** The guest's picture, to every viewer who watches. A recorder gets its frames from the same `scheduler`. */
export function pictureFeature(
  console: ConsoleContext,
  encoders: EncoderPool,
): ConsolePart & { scheduler: FrameScheduler; demand: PictureDemand } {
  function openFeed(screen: Screen, lifetime: Lifetime): Feed {
    const viewers = new Set<Viewer>();
    const scheduler = new FrameScheduler({ ...console, screen, lifetime }, encoders.leastBusy, () => {
      for (const viewer of [...viewers]) viewer.fail(internalError());
    });
    scheduler.stream.onWatchersChange(() => demand.tell());
    return { scheduler, viewers, lifetime };
  }

  const demand = new PictureDemand(console, () =>
    [whole, ...shrunk.values()].some(({ scheduler }) => scheduler.stream.isWatched),
  );
  const whole = openFeed(console.screen, console.lifetime);
  /** By factor, while a tile watches. */
  const shrunk = new Map<number, Feed>();
  console.screen.onResize(() => {
    for (const { lifetime } of shrunk.values()) lifetime.end();
  });

  function feedFor(tile: Size | undefined): Feed {
    if (!tile) return whole;
    const factor = shrinkFactor(console.screen.bounds, tile);
    if (!shrunk.has(factor)) {
      const lifetime = console.lifetime.child();
      shrunk.set(factor, openFeed(shrunkScreen(console.screen, factor, lifetime), lifetime));
      lifetime.add(() => shrunk.delete(factor));
    }
    return shrunk.get(factor)!;
  }

  return {
    scheduler: whole.scheduler,
    demand,
    join(viewer, connection) {
      demand.source = connection;
      const watcher = new PacedWatcher(viewer);
      let tile: Size | undefined;
      let feed: Feed | undefined;

      function watch(next: Feed | undefined): void {
        if (next === feed) return;
        feed?.viewers.delete(viewer);
        feed?.scheduler.stream.remove(watcher);
        if (feed !== whole && feed?.viewers.size === 0) feed.lifetime.end();
        feed = next;
        connection.setFastUpdates(console.options.fastUpdates && (feed === whole || whole.viewers.size > 0));
        if (!feed) return;
        feed.viewers.add(viewer);
        if (feed === whole) viewer.send(expectMessage, console.screen.bounds);
        feed.scheduler.stream.add(watcher);
        feed.scheduler.wake();
      }

      viewer.on(watchMessage, 'view', (wish) => {
        watcher.quality = wish.quality;
        tile = wish.tile;
        watch(wish.watching ? feedFor(tile) : undefined);
      });
      viewer.on(shownMessage, 'view', ({ busyMs }) => {
        if (!watcher.pacer.shown(busyMs, performance.now()))
          throw new ProtocolError('shown message', 'no frame was sent');
        feed?.scheduler.wake();
      });
      viewer.lifetime.add(console.screen.onResize(() => feed && watch(feedFor(tile))));
      viewer.lifetime.add(() => watch(undefined));
    },
  };
}

class PacedWatcher implements Watcher {
  quality: Quality = 'auto';
  readonly pacer: Pacer;
  readonly #viewer: Viewer;

  constructor(viewer: Viewer) {
    this.#viewer = viewer;
    this.pacer = new Pacer(viewer);
  }

  get ready(): boolean {
    return this.pacer.ready;
  }

  get budget(): number {
    return this.pacer.budget;
  }

  show(message: Uint8Array): void {
    this.pacer.sent(message.length, performance.now());
    this.#viewer.sendEncoded(message);
  }
}
