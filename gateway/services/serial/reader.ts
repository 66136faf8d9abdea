import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import type { History } from '../../../protocol/serial/history.ts';
import { MAX_OUTPUT_BYTES, OUTPUT_WINDOW_BYTES, outputMessage } from '../../../protocol/serial/messages.ts';
import type { Viewer } from '../../core/consoles/console-feature.ts';

/** What a new viewer is shown, and one that has fallen out of the history. */
export const REPLAY_BYTES = 256 * 1024;

/** One viewer's place in the output. It has no queue of its own: it reads the history at its own pace. */
export class OutputReader {
  readonly viewer: Viewer;
  /** When it last showed something, or had nothing to show. */
  progressedAt = performance.now();
  readonly #history: History;
  /** Queries before this were asked of someone else, or too long ago. */
  readonly #liveFrom: number;
  #position: number;
  #unshown = 0;

  constructor(viewer: Viewer, history: History, resumeAt: number | undefined) {
    this.viewer = viewer;
    this.#history = history;
    this.#liveFrom = history.end;
    this.#position = Math.min(resumeAt ?? history.startOfLast(REPLAY_BYTES), history.end);
  }

  /** Bytes that wait to be sent. */
  get lag(): number {
    return this.#history.end - this.#position;
  }

  shown(count: number): void {
    if (count < 1 || count > this.#unshown)
      throw new ProtocolError('serial', 'that much output was not sent');
    this.#unshown -= count;
    this.progressedAt = performance.now();
  }

  /** Sends what its window allows. */
  send(answers: boolean): void {
    const history = this.#history;
    if (this.#unshown === 0) this.progressedAt = performance.now();
    // The backlog bounds a viewer that acknowledges without reading.
    while (
      this.lag > 0 &&
      this.#unshown < OUTPUT_WINDOW_BYTES &&
      this.viewer.backlog <= 2 * OUTPUT_WINDOW_BYTES
    ) {
      if (this.#position < history.start) this.#position = history.startOfLast(REPLAY_BYTES);
      const start = this.#position;
      const live = start >= this.#liveFrom;
      const room = Math.min(MAX_OUTPUT_BYTES, OUTPUT_WINDOW_BYTES - this.#unshown);
      const data = history.read(start, live ? room : Math.min(room, this.#liveFrom - start));
      this.#position += data.length;
      this.#unshown += data.length;
      this.viewer.send(outputMessage, { start, answer: answers && live, data });
    }
  }
}
