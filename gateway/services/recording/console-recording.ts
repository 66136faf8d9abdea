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
import { recordInto } from './record-into.ts';
import type { RecordedPicture } from './recorder.ts';
import type { Maker, RecordingRequests } from './requests.ts';

/** How soon a policy's recording is tried again after a failure. */
export const RETRY_MS = 10_000;
/** Each start costs a file, a key frame and a message to every viewer. Any more are ignored. */
export const STARTS = { burst: 10, perSecond: 0.5 };

const named = ({ id, name }: { id: string; name: string }) => ({
  id: id.slice(0, MAX_NAME_LENGTH),
  name: name.slice(0, MAX_NAME_LENGTH),
});

/** One console's share of a recording. It may take several files. */
interface Run {
  readonly lifetime: Lifetime;
  /** Absent for a recording by policy. */
  readonly startedBy: Maker | undefined;
  stoppedBy?: Principal;
}

export interface RecordingParts {
  readonly library: Library;
  readonly requests: RecordingRequests;
  readonly audit: Audit;
}

/** Whether one console is being recorded, who may change that, and telling every viewer. */
export class ConsoleRecording implements ConsolePart {
  readonly #console: ConsoleContext & RecordedPicture;
  readonly #library: Library;
  readonly #requests: RecordingRequests;
  readonly #audit: Audit;
  readonly #screen: { machineId: string; monitor: number };
  readonly #viewers = new Set<Viewer>();
  readonly #starts = new Allowance(STARTS);
  #run: Run | undefined;
  #problem: string | undefined;
  #retry: NodeJS.Timeout | undefined;

  constructor(console: ConsoleContext & RecordedPicture, { library, requests, audit }: RecordingParts) {
    this.#console = console;
    this.#library = library;
    this.#requests = requests;
    this.#audit = audit;
    this.#screen = { machineId: console.machine.summary.id, monitor: console.monitor };
    if (console.options.record !== 'on-demand') requests.remove(this.#screen);
    console.lifetime.add(() => clearTimeout(this.#retry));
  }

  join(viewer: Viewer): void {
    this.#viewers.add(viewer);
    viewer.lifetime.add(() => this.#viewers.delete(viewer));
    viewer.on(recordMessage, 'control', ({ on }) => this.#switch(viewer, on), { inTurn: false });
    const maker = this.#requests.makerOf(this.#screen);
    const wanted = maker !== undefined || this.#console.options.record === 'always';
    if (wanted && !this.#run && !this.#retry) this.#start(maker);
    else this.#tell(viewer);
  }

  #switch(viewer: Viewer, on: boolean): void {
    const run = this.#run;
    if (on === (run !== undefined)) return;
    if (!this.#maySwitch(viewer)) {
      viewer.audit('message.refused', {
        message: recordMessage.name,
        needs: 'the right to switch recording',
      });
    } else if (run) {
      run.stoppedBy = viewer.principal;
      this.#stop(run, undefined);
    } else if (this.#starts.spend()) {
      this.#requests.add(this.#screen, named(viewer.principal));
      this.#start(viewer.principal);
    }
  }

  #maySwitch(viewer: Viewer): boolean {
    const { id } = viewer.principal;
    if (this.#console.options.record !== 'on-demand' || isVisitor(viewer.principal) || !viewer.can('control'))
      return false;
    return !this.#run || this.#run.startedBy?.id === id || viewer.can('administer');
  }

  #start(startedBy: Maker | undefined): void {
    const run = { lifetime: this.#console.lifetime.child(), startedBy };
    this.#run = run;
    this.#retry = undefined;
    if (startedBy) this.#problem = undefined;
    // A policy's further attempts are announced only if they succeed.
    if (!this.#problem) this.#tellAll();
    this.#library.track(this.#record(run).catch((error) => this.#fail(run, error)));
  }

  async #record(run: Run): Promise<void> {
    const { lifetime, startedBy } = run;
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
      const interrupted = ending.reason === 'stopped' && startedBy && !run.stoppedBy;
      const reason = interrupted ? 'console-closed' : ending.reason;
      const details = { recording: id, seconds, bytes: outline.bytes, reason };
      this.#audit.record('recording.stopped', { principal: run.stoppedBy, machine }, details);
      this.#library.track(this.#library.finish(recording));
      if (ending.reason === 'failed') throw ending.error;
    }
  }

  /** The console goes on, and everyone on it learns that it is not being recorded. */
  #fail(run: Run, error: unknown): void {
    const { log, machine, options, lifetime } = this.#console;
    const problem = describeProblem(error).message;
    if (problem !== this.#problem) {
      log.error({ err: error }, 'recording failed');
      this.#audit.record('recording.failed', { principal: run.startedBy, machine }, { reason: problem });
    }
    if (this.#run !== run || lifetime.ended) return;
    this.#stop(run, problem);
    if (options.record === 'always') this.#retry = setTimeout(() => this.#start(undefined), RETRY_MS);
  }

  #stop(run: Run, problem: string | undefined): void {
    run.lifetime.end();
    this.#requests.remove(this.#screen);
    this.#run = undefined;
    this.#problem = problem;
    this.#tellAll();
  }

  #tellAll(): void {
    for (const viewer of this.#viewers) this.#tell(viewer);
  }

  #tell(viewer: Viewer): void {
    const startedBy = this.#run?.startedBy;
    viewer.send(recordingMessage, {
      active: this.#run !== undefined && this.#problem === undefined,
      startedBy: startedBy && named(startedBy).name,
      switchable: this.#maySwitch(viewer),
      problem: this.#problem,
    });
  }
}
