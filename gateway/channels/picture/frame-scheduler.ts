import type { ConsoleContext } from '../../core/consoles/console-feature.ts';
import { BurstTimer } from './burst-timer.ts';
import type { Job, StepResult } from './encoder-job.ts';
import type { EncoderClient, EncoderThread } from './encoder-threads.ts';
import { PictureStream } from './picture-stream.ts';

/** A picture that kills its encoder this many times in a row would go on doing so. */
const MAX_CRASHES = 3;

/** Decides when a console's frames are made: after a burst, once a watcher is ready, in the encoder's turn. */
export class FrameScheduler implements EncoderClient {
  readonly stream: PictureStream;
  readonly #console: ConsoleContext;
  readonly #thread: EncoderThread;
  readonly #giveUp: () => void;
  readonly #burst = new BurstTimer(() => this.#requestTurn());
  #refinement: NodeJS.Timeout | undefined;
  #crashes = 0;
  #encoderKnowsSize = true;

  constructor(console: ConsoleContext, thread: EncoderThread, giveUp: () => void) {
    const { screen, lifetime } = console;
    this.stream = new PictureStream(screen.bounds, (reference) => thread.forget(reference));
    this.#console = console;
    this.#thread = thread;
    this.#giveUp = giveUp;

    thread.add(this, lifetime);
    const blanked = () => this.#burst.blanked(screen.bounds.width * screen.bounds.height);
    screen.onResize(() => {
      this.stream.resized(screen.bounds, performance.now());
      blanked();
      this.#encoderKnowsSize = false;
      thread.requestTurn(this);
    });
    screen.onBlank(blanked);
    screen.onDamage((rect) => {
      this.stream.damaged(rect, performance.now());
      this.#burst.drew(rect.width * rect.height);
    });
    screen.onFrameEnd(() => this.#burst.frameEnded());
    lifetime.add(() => {
      this.#burst.stop();
      clearTimeout(this.#refinement);
    });
  }

  /** Call when a watcher has come or become ready. */
  wake(): void {
    if (!this.#burst.running) this.#requestTurn();
  }

  prepare(memoryOf: (bytes: number) => SharedArrayBuffer): Job | undefined {
    const { screen } = this.#console;
    if (this.#encoderKnowsSize)
      return this.stream.prepare(() => screen.framebuffer, performance.now(), memoryOf);
    // The server takes a while to paint a new screen, in which the encoder can get ready.
    this.#encoderKnowsSize = true;
    const size = screen.bounds;
    return { size, memory: memoryOf(size.width * size.height * 4), steps: [] };
  }

  finished(results: readonly StepResult[]): void {
    this.#crashes = 0;
    this.stream.finish(results);
    this.wake();
  }

  lost(error: unknown, duringOwnJob: boolean): void {
    this.stream.restart();
    if (duringOwnJob) {
      this.#console.log.error({ err: error }, 'encoder thread died');
      if (++this.#crashes >= MAX_CRASHES) this.#giveUp();
    }
    this.#burst.drew(0);
  }

  #requestTurn(): void {
    clearTimeout(this.#refinement);
    if (this.#console.lifetime.ended) return;
    const wait = this.stream.dueAt - performance.now();
    if (wait <= 0) this.#thread.requestTurn(this);
    else if (Number.isFinite(wait)) this.#refinement = setTimeout(() => this.wake(), wait + 1);
  }
}
