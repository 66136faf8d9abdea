import {
  MAX_CHORDS,
  playedMessage,
  playMessage,
  stopPlayingMessage,
} from '../../../protocol/input/messages.ts';
import type { LayoutId } from '../../../protocol/keyboard/layout-ids.ts';
import type { Stroke } from '../../../protocol/keyboard/scancodes.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
import type { Session } from '../host.ts';
import type { Leftovers } from '../input/leftovers.ts';
import { Outbox } from '../input/outbox.ts';

const MAX_WAITING_JOBS = 1000;

export interface Job {
  /** Called when the job's turn has come. */
  chords(): Promise<readonly Stroke[]> | readonly Stroke[];
  /** They spell text, so Caps Lock must be off. */
  readonly text: boolean;
  readonly layout?: LayoutId;
  /** The gateway makes sure, before and after, that the VM is not paused. */
  readonly confirm?: boolean;
  readonly slow?: boolean;
  /** Told the share that is done, from 0 to 1, and then `undefined`. */
  progress?(share: number | undefined): void;
}

/** How far a job got, in chords. The two numbers differ where the gateway could not say. */
export interface Outcome {
  readonly atLeast: number;
  readonly atMost: number;
  readonly ending: 'complete' | 'cancelled' | 'paused' | 'interrupted';
}

/** `undefined` for a batch that will never be answered. */
type Answer = Payload<typeof playedMessage> | undefined;

/** Hands one session's chords to the gateway, which paces them: in order, and a batch at a time. */
export class ChordQueue {
  readonly #session: Session;
  readonly #leftovers: Leftovers;
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  /** Counts the calls of `stop`; a job from before the latest one is void. */
  #stops = 0;
  #answered: ((answer: Answer) => void) | undefined;

  constructor(session: Session, leftovers: Leftovers) {
    this.#session = session;
    this.#leftovers = leftovers;
    session.on(playedMessage, (answer) => this.#answered?.(answer));
    const abandon = () => {
      this.#stops++;
      this.#answered?.(undefined);
    };
    session.onControlChange(abandon);
    session.lifetime.add(abandon);
  }

  async add(job: Job): Promise<Outcome> {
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

  async #run(job: Job, wanted: () => boolean): Promise<Outcome> {
    const { text, layout, confirm = false, slow = false, progress } = job;
    const chords = await job.chords();
    let [done, unanswered, paused] = [0, 0, false];
    while (done < chords.length && wanted()) {
      progress?.(done / chords.length);
      const batch = chords.slice(done, done + MAX_CHORDS);
      const answer = await this.#play({ chords: batch, text, layout, slow, confirm: confirm && done === 0 });
      if (!answer) unanswered = batch.length;
      done += answer?.count ?? 0;
      paused = answer?.paused ?? false;
      if (paused || answer?.count !== batch.length) break;
    }
    progress?.(undefined);
    if (confirm && done > 0 && !paused && wanted()) {
      paused = (await this.#play({ chords: [], text, layout, slow, confirm }))?.paused ?? false;
    }
    if (paused) return { atLeast: 0, atMost: done, ending: 'paused' };
    const stopped = unanswered || wanted() ? 'interrupted' : 'cancelled';
    return {
      atLeast: done,
      atMost: done + unanswered,
      ending: done === chords.length ? 'complete' : stopped,
    };
  }

  #play(batch: Payload<typeof playMessage>): Promise<Answer> {
    for (const chord of batch.chords) {
      if (typeof chord !== 'string') for (const key of chord) this.#leftovers.keys.add(key);
    }
    return new Promise((answered) => {
      this.#answered = answered;
      Outbox.of(this.#session).send(playMessage, batch);
    });
  }
}
