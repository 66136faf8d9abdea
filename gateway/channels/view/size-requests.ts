import { sizeOutOfRange } from '../../../protocol/failures/consoles.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { type Size, sameSize } from '../../../protocol/screen/geometry.ts';
import { MAX_GUEST_SIZE, MIN_GUEST_SIZE, resizeFailedMessage } from '../../../protocol/view/messages.ts';
import { toFailure } from '../../base/failures.ts';
import type { ConsoleContext, Viewer } from '../../core/consoles/console-feature.ts';
import type { ScreenConnection } from '../../sources/screen-source.ts';

/** A request costs the server a connection, and the guest a mode change. */
export const REQUEST_INTERVAL_MS = 1000;

const nameOf = ({ width, height }: Size): string => `${width}x${height}`;

const refuse = (viewer: Viewer, { message, nextStep }: Failure): void =>
  viewer.send(resizeFailedMessage, { reason: `${message} ${nextStep}` });

/** Passes a console's requests for a size to its guest, one at a time. Of those that wait, the last wins. */
export class SizeRequests {
  readonly #console: ConsoleContext;
  readonly #connection: ScreenConnection;
  #next: { size: Size; viewer: Viewer } | undefined;
  #busy = false;
  #rest: NodeJS.Timeout | undefined;

  constructor(console: ConsoleContext, connection: ScreenConnection) {
    this.#console = console;
    this.#connection = connection;
    console.lifetime.add(() => clearTimeout(this.#rest));
  }

  add(size: Size, viewer: Viewer): void {
    const fits = (side: keyof Size) =>
      size[side] >= MIN_GUEST_SIZE[side] && size[side] <= MAX_GUEST_SIZE[side];
    if (!fits('width') || !fits('height')) {
      refuse(viewer, sizeOutOfRange({ min: nameOf(MIN_GUEST_SIZE), max: nameOf(MAX_GUEST_SIZE) }));
      return;
    }
    this.#next = { size, viewer };
    if (!this.#busy) void this.#serve();
  }

  async #serve(): Promise<void> {
    const { screen, lifetime, log } = this.#console;
    const request = this.#next;
    this.#next = undefined;
    this.#busy = false;
    if (!request?.viewer.inControl || sameSize(request.size, screen.bounds)) return;

    this.#busy = true;
    try {
      await this.#connection.requestSize(request.size);
    } catch (error) {
      refuse(request.viewer, toFailure(error, log));
    }
    if (!lifetime.ended) this.#rest = setTimeout(() => this.#serve(), REQUEST_INTERVAL_MS);
  }
}
