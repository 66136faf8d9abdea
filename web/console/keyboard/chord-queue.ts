import {
  MAX_CHORDS,
  playedMessage,
  playMessage,
  stopPlayingMessage,
} from '../../../protocol/input/messages.ts';
import type { Stroke } from '../../../protocol/keyboard/scancodes.ts';
import type { Session } from '../host.ts';
import { Outbox } from '../input/outbox.ts';

const MAX_WAITING_JOBS = 1000;

export interface Job {
  /** Called when the job's turn has come. */
  chords(): Promise<readonly Stroke[]> | readonly Stroke[];
  /** They spell text, so Caps Lock must be off. */
  readonly text: boolean;
  /** Told the share that is done, from 0 to 1, and then `undefined`. */
  progress?(share: number | undefined): void;
}

/** Hands one session's chords to the gateway, which paces them: in order, and a batch at a time. */
export class ChordQueue {
  readonly #session: Session;
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  /** Counts the calls of `stop`; a job from before the latest one is void. */
  #stops = 0;
  #played: ((count: number) => void) | undefined;

  constructor(session: Session) {
    this.#session = session;
    session.on(playedMessage, ({ count }) => this.#played?.(count));
    const abandon = () => {
      this.#stops++;
      this.#played?.(0);
    };
    session.onControlChange(abandon);
    session.lifetime.add(abandon);
  }

  /** Resolves to whether all of the job reached the guest. */
  async add(job: Job): Promise<boolean> {
    if (this.#waiting >= MAX_WAITING_JOBS) {
      throw new RangeError(`${MAX_WAITING_JOBS} keys or texts are waiting. Await each before the next.`);
    }
    const stops = this.#stops;
    const run = this.#last.then(() => this.#run(job, () => this.#stops === stops));
    this.#waiting++;
    this.#last = Promise.allSettled([run]).then(() => this.#waiting--);
    return run;
  }

  stop(): void {
    this.#stops++;
    Outbox.of(this.#session).send(stopPlayingMessage, {});
  }

  async #run(job: Job, wanted: () => boolean): Promise<boolean> {
    const chords = await job.chords();
    let done = 0;
    while (done < chords.length && wanted()) {
      job.progress?.(done / chords.length);
      const batch = chords.slice(done, done + MAX_CHORDS);
      const count = await new Promise<number>((played) => {
        this.#played = played;
        Outbox.of(this.#session).send(playMessage, { chords: batch, text: job.text });
      });
      done += count;
      if (count < batch.length) break;
    }
    job.progress?.(undefined);
    return done === chords.length;
  }
}
