import { setTimeout as sleep } from 'node:timers/promises';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import { encodePngAside } from '../../base/png.ts';
import { readLiveText } from '../../channels/screen-text/live.ts';

const POLL_MS = 20;
/** VirtualBox clears the screen first, and no server says when a picture is whole. */
const FIRST_PICTURE = { quietMs: 300, timeoutMs: 3000 };

/** A source's picture, and whether it is at rest. */
export class WatchedScreen {
  framebuffer = new Framebuffer({ width: 1, height: 1 });
  readonly #lifetime: Lifetime;
  #catchUp: (() => void) | undefined;
  #drawn = false;
  /** Polls are counted, not time: while this process stalls, changes wait unread. */
  #quietPolls = 0;

  constructor(lifetime: Lifetime) {
    this.#lifetime = lifetime;
  }

  readonly resized = (framebuffer: Framebuffer, catchUp?: () => void): void => {
    this.framebuffer = framebuffer;
    this.#catchUp = catchUp;
    this.#drawn = false;
  };

  readonly damaged = (): void => {
    this.#drawn = true;
    this.#quietPolls = 0;
  };

  /** A screen that has just taken a new size is not at rest until it has been drawn on. */
  async rest({ quietMs, timeoutMs } = FIRST_PICTURE): Promise<boolean> {
    const deadline = performance.now() + timeoutMs;
    for (this.#quietPolls = 0; !this.#drawn || this.#quietPolls * POLL_MS < quietMs; this.#quietPolls++) {
      if (this.#lifetime.ended || performance.now() >= deadline) return false;
      await sleep(POLL_MS);
    }
    return true;
  }

  text(): Promise<string> {
    return readLiveText(() => {
      this.#catchUp?.();
      return this.framebuffer;
    });
  }

  png(): Promise<Buffer> {
    this.#catchUp?.();
    const { width, height, bytes } = this.framebuffer.crop();
    return encodePngAside(Buffer.from(bytes.buffer), { width, height });
  }
}
