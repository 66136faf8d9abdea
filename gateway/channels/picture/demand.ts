import { pause } from '../../base/scheduling.ts';
import type { ConsoleContext } from '../../core/consoles/console-feature.ts';
import type { ScreenConnection } from '../../sources/screen-source.ts';

/** A glance at another tab is not worth a repaint. */
const UNWATCHED_MS = 700;
/** Polls are counted, not time: while this process stalls, the repaint waits unread. */
const REPAINT = { pollMs: 20, polls: 150 };

/** Tells a console's server whether anyone needs its picture. While nobody does, the framebuffer goes stale. */
export class PictureDemand {
  readonly #console: ConsoleContext;
  readonly #isWatched: () => boolean;
  #source: ScreenConnection | undefined;
  #unwatched: NodeJS.Timeout | undefined;
  #readers = 0;

  constructor(console: ConsoleContext, isWatched: () => boolean) {
    this.#console = console;
    this.#isWatched = isWatched;
    console.lifetime.add(() => clearTimeout(this.#unwatched));
  }

  set source(connection: ScreenConnection) {
    this.#source = connection;
    this.tell();
  }

  /** Call when a watcher has come or gone. */
  tell(): void {
    clearTimeout(this.#unwatched);
    if (this.#console.lifetime.ended) return;
    if (this.#readers > 0 || this.#isWatched()) this.#source?.setPictureNeeded?.(true);
    else this.#unwatched = setTimeout(() => this.#source?.setPictureNeeded?.(false), UNWATCHED_MS);
  }

  /** For a look at the framebuffer itself: it is up to date when `read` begins, and stays so. */
  async whileFresh<T>(read: () => Promise<T>): Promise<T> {
    const { screen, lifetime } = this.#console;
    const reading = lifetime.child();
    let unpainted = 0;
    reading.add(
      screen.onBlank(() => {
        unpainted = screen.bounds.width * screen.bounds.height;
      }),
    );
    reading.add(
      screen.onDamage(({ width, height }) => {
        unpainted -= width * height;
      }),
    );
    this.#readers++;
    try {
      this.tell();
      for (let polls = 0; unpainted > 0 && polls < REPAINT.polls; polls++)
        await pause(REPAINT.pollMs, reading);
      return await read();
    } finally {
      reading.end();
      this.#readers--;
      this.tell();
    }
  }
}
