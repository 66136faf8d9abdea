import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { internalError } from '../../../protocol/failures/request.ts';
import {
  expectMessage,
  type Quality,
  shownMessage,
  watchMessage,
} from '../../../protocol/picture/messages.ts';
import type { ConsoleContext, ConsolePart, Viewer } from '../../core/consoles/console-feature.ts';
import type { EncoderPool } from './encoder-threads.ts';
import { FrameScheduler } from './frame-scheduler.ts';
import { Pacer } from './pacer.ts';
import type { Watcher } from './picture-stream.ts';

/** The guest's picture, to every viewer who watches. A recorder gets its frames from the same `scheduler`. */
export function pictureFeature(
  console: ConsoleContext,
  encoders: EncoderPool,
): ConsolePart & { scheduler: FrameScheduler } {
  const watching = new Set<Viewer>();
  const scheduler = new FrameScheduler(console, encoders.leastBusy, () => {
    for (const viewer of [...watching]) viewer.fail(internalError());
  });

  return {
    scheduler,
    join(viewer, connection) {
      const watcher = new PacedWatcher(viewer);
      const setWatching = (on: boolean) => {
        if (on === watching.has(viewer)) return;
        if (on) {
          watching.add(viewer);
          viewer.send(expectMessage, console.screen.bounds);
          scheduler.stream.add(watcher);
        } else {
          watching.delete(viewer);
          scheduler.stream.remove(watcher);
        }
        connection.setFastUpdates(console.options.fastUpdates && watching.size > 0);
        scheduler.wake();
      };

      viewer.on(watchMessage, 'view', ({ watching, quality }) => {
        watcher.quality = quality;
        setWatching(watching);
      });
      viewer.on(shownMessage, 'view', ({ busyMs }) => {
        if (!watcher.pacer.shown(busyMs, performance.now()))
          throw new ProtocolError('shown message', 'no frame was sent');
        scheduler.wake();
      });
      viewer.lifetime.add(() => setWatching(false));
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
