import {
  type RecordingState,
  recordingMessage,
  recordMessage,
} from '../../../protocol/recording/messages.ts';
import { type ConsoleHost, ConsolePart } from '../host.ts';

const IDLE: RecordingState = { active: false, startedBy: undefined, switchable: false, problem: undefined };

// Clicks pass through to the guest. It is no `part`, so that a page's styles cannot hide it by accident.
const STYLES = `
  .recording {
    position: absolute; z-index: 2; top: 6px; right: 6px; max-width: calc(100% - 32px);
    pointer-events: none; user-select: none;
    overflow: hidden; text-overflow: ellipsis; white-space: nowrap;
    border-radius: 11px; background: #c52c33; color: #fff; font: 600 12px/22px system-ui, sans-serif;
  }
  .recording:not(:empty) { padding: 0 10px; box-shadow: 0 0 0 1px #fff9 }
  .recording:not(:empty)::before {
    content: ''; display: inline-block; width: 8px; height: 8px; margin-right: 6px;
    border-radius: 50%; background: currentColor;
  }
`;

/** `element.recording`: whether the gateway records this screen. The element itself shows when it does. */
export class Recording extends ConsolePart {
  readonly #host: ConsoleHost;
  readonly #indicator = document.createElement('div');
  #state = IDLE;

  constructor(host: ConsoleHost) {
    super();
    this.#host = host;
    this.#indicator.className = 'recording';
    this.#indicator.ariaLive = 'polite';
    host.root.append(this.#indicator);
    host.addStyles(STYLES);
    host.onSession((session) => {
      session.on(recordingMessage, (state) => this.#enter(state));
      session.lifetime.add(() => this.#enter(IDLE));
    });
  }

  get active(): boolean {
    return this.#state.active;
  }

  /** The name of who asked for the recording. Undefined for one by policy. */
  get startedBy(): string | undefined {
    return this.#state.startedBy;
  }

  /** Whether the gateway would now follow `start` or, while one runs, `stop`. */
  get switchable(): boolean {
    return this.#state.switchable;
  }

  /** Why a recording that should run does not, such as a full disk. */
  get problem(): string | undefined {
    return this.#state.problem;
  }

  start(): void {
    this.#host.session?.send(recordMessage, { on: true });
  }

  stop(): void {
    this.#host.session?.send(recordMessage, { on: false });
  }

  #enter(state: RecordingState): void {
    const { problem } = state;
    if (problem && problem !== this.problem) {
      const message = `The screen is not being recorded. ${problem} Tell the gateway's operator.`;
      this.#host.notify({ level: 'error', message });
    }
    this.#state = state;
    this.#indicator.textContent = state.active ? 'Recording' : '';
    this.changed();
  }
}
