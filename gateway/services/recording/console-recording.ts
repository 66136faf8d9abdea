import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type About, MAX_NAME_LENGTH } from '../../../protocol/recording/format.ts';
import { recordingMessage, recordMessage } from '../../../protocol/recording/messages.ts';
import { Allowance } from '../../base/allowance.ts';
import type { Principal } from '../../core/access/principal.ts';
import { isVisitor } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import type { ConsoleContext, ConsolePart, Viewer } from '../../core/consoles/console-feature.ts';
import type { Library } from './library.ts';
import { describeProblem } from './problem.ts';
import type { RecordedPicture } from './recorder.ts';
import { recordInto } from './take.ts';

/** How soon a policy's recording is tried again after a failure. */
export const RETRY_MS = 10_000;
/** Each start costs a file, a key frame and a message to every viewer. Any more are ignored. */
export const STARTS = { burst: 10, perSecond: 0.5 };

const named = ({ id, name }: { id: string; name: string }) => ({
  id: id.slice(0, MAX_NAME_LENGTH),
  name: name.slice(0, MAX_NAME_LENGTH),
});

/** Someone's wish for a recording, or the policy's. It may take several files. */
interface Order {
  readonly lifetime: Lifetime;
  readonly startedBy: Principal | undefined;
  stoppedBy?: Principal;
}

/** Whether one console is being recorded, who may change that, and telling every viewer. */
export class ConsoleRecording implements ConsolePart {
  readonly #console: ConsoleContext & RecordedPicture;
  readonly #library: Library;
  readonly #audit: Audit;
  readonly #viewers = new Set<Viewer>();
  readonly #starts = new Allowance(STARTS);
  #order: Order | undefined;
  #problem: string | undefined;
  #retry: NodeJS.Timeout | undefined;

  constructor(console: ConsoleContext & RecordedPicture, library: Library, audit: Audit) {
    this.#console = console;
    this.#library = library;
    this.#audit = audit;
    console.lifetime.add(() => clearTimeout(this.#retry));
  }

  join(viewer: Viewer): void {
    this.#viewers.add(viewer);
    viewer.lifetime.add(() => this.#viewers.delete(viewer));
    viewer.on(recordMessage, 'control', ({ on }) => this.#switch(viewer, on), { inTurn: false });
    if (this.#console.options.record === 'always' && !this.#order && !this.#retry) this.#start(undefined);
    else this.#tell(viewer);
  }

  #switch(viewer: Viewer, on: boolean): void {
    const order = this.#order;
    if (on === (order !== undefined)) return;
    if (!this.#maySwitch(viewer)) {
      viewer.audit('message.refused', {
        message: recordMessage.name,
        needs: 'the right to switch recording',
      });
    } else if (order) {
      order.stoppedBy = viewer.principal;
      this.#stop(order, undefined);
    } else if (this.#starts.spend()) this.#start(viewer.principal);
  }

  #maySwitch(viewer: Viewer): boolean {
    const { id } = viewer.principal;
    if (this.#console.options.record !== 'on-demand' || isVisitor(viewer.principal) || !viewer.can('control'))
      return false;
    return !this.#order || this.#order.startedBy?.id === id || viewer.can('administer');
  }

  #start(startedBy: Principal | undefined): void {
    const order = { lifetime: this.#console.lifetime.child(), startedBy };
    this.#order = order;
    this.#retry = undefined;
    if (startedBy) this.#problem = undefined;
    // A policy's further attempts are announced only if they succeed.
    if (!this.#problem) this.#tellAll();
    this.#library.track(this.#record(order).catch((error) => this.#fail(order, error)));
  }

  async #record(order: Order): Promise<void> {
    const { lifetime, startedBy } = order;
    const { machine, monitor } = this.#console;
    while (!lifetime.ended) {
      const about: About = {
        startedAt: Date.now(),
        machine: named(machine.summary),
        monitor,
        startedBy: startedBy && named(startedBy),
      };
      const recording = await this.#library.begin(about);
      const { id, outline } = recording;
      this.#audit.record('recording.started', { principal: startedBy, machine }, { recording: id, monitor });
      if (this.#problem) {
        this.#problem = undefined;
        this.#tellAll();
      }

      const ending = await recordInto(recording, this.#console, this.#library, lifetime);
      const seconds = Math.round(recording.file.elapsedMs / 1000);
      const details = { recording: id, seconds, bytes: outline.bytes, reason: ending.reason };
      this.#audit.record('recording.stopped', { principal: order.stoppedBy, machine }, details);
      this.#library.track(this.#library.finish(recording));
      if (ending.reason === 'failed') throw ending.error;
    }
  }

  /** The console goes on, and everyone on it learns that it is not being recorded. */
  #fail(order: Order, error: unknown): void {
    const { log, machine, options, lifetime } = this.#console;
    const problem = describeProblem(error);
    if (problem !== this.#problem) {
      log.error({ err: error }, 'recording failed');
      this.#audit.record('recording.failed', { principal: order.startedBy, machine }, { reason: problem });
    }
    if (this.#order !== order || lifetime.ended) return;
    this.#stop(order, problem);
    if (options.record === 'always') this.#retry = setTimeout(() => this.#start(undefined), RETRY_MS);
  }

  #stop(order: Order, problem: string | undefined): void {
    order.lifetime.end();
    this.#order = undefined;
    this.#problem = problem;
    this.#tellAll();
  }

  #tellAll(): void {
    for (const viewer of this.#viewers) this.#tell(viewer);
  }

  #tell(viewer: Viewer): void {
    const startedBy = this.#order?.startedBy;
    viewer.send(recordingMessage, {
      active: this.#order !== undefined && this.#problem === undefined,
      startedBy: startedBy && named(startedBy).name,
      switchable: this.#maySwitch(viewer),
      problem: this.#problem,
    });
  }
}
