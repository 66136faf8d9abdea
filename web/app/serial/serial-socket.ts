import { signal } from '@preact/signals';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type Message, type Payload, RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { echoMessage, failedMessage } from '../../../protocol/relay/session-messages.ts';
import {
  attachedMessage,
  attachMessage,
  INPUT_WINDOW_BYTES,
  inputMessage,
  outputMessage,
  shownMessage,
  statusMessage,
  takenMessage,
} from '../../../protocol/serial/messages.ts';
import type { Problem } from '../../../protocol/virtualbox/api.ts';

export const MAX_WAITING_INPUT_BYTES = 1024 * 1024;
const RETRY_DELAYS_MS = [250, 1000, 2000, 5000];
const ECHO_INTERVAL_MS = 5000;
const MAX_SILENT_INTERVALS = 4;

const LOST: Problem = { message: 'The gateway cannot be reached.', nextStep: 'This page keeps trying.' };

export interface Output {
  readonly data: Uint8Array;
  readonly answer: boolean;
  /** Bytes before these that this viewer was too slow for. */
  readonly skipped: number;
}

/** The WebSocket to one serial port. It comes back by itself, and goes on where it left off. */
export class SerialSocket {
  readonly status = signal<'connecting' | 'connected' | Problem>('connecting');
  readonly mayType = signal(true);
  readonly #url: string;
  readonly #show: (output: Output) => Promise<void>;
  readonly #lifetime: Lifetime;
  #socket: WebSocket | undefined;
  #stream = 0;
  #position: number | undefined;
  #failures = 0;
  #waiting = new Uint8Array();
  #untaken = 0;

  /** The gateway sends more only as `show` resolves. */
  constructor(path: string, show: (output: Output) => Promise<void>, lifetime: Lifetime) {
    this.#url = new URL(`api/${path}`, document.baseURI).href.replace(/^http/, 'ws');
    this.#show = show;
    this.#lifetime = lifetime;
    this.#connect();
  }

  /** False if too much is waiting. Without a port, input is dropped: later it would meet another prompt. */
  type(bytes: Uint8Array): boolean {
    if (this.status.peek() !== 'connected' || !this.mayType.peek()) return true;
    if (this.#waiting.length + bytes.length > MAX_WAITING_INPUT_BYTES) return false;
    const waiting = new Uint8Array(this.#waiting.length + bytes.length);
    waiting.set(this.#waiting);
    waiting.set(bytes, this.#waiting.length);
    this.#waiting = waiting;
    this.#sendInput();
    return true;
  }

  #sendInput(): void {
    const data = this.#waiting.subarray(0, INPUT_WINDOW_BYTES - this.#untaken);
    if (data.length === 0) return;
    this.#waiting = this.#waiting.subarray(data.length);
    this.#untaken += data.length;
    this.#socket?.send(inputMessage.encode({ data }));
  }

  #setStatus(status: 'connected' | Problem): void {
    this.status.value = status;
    if (status !== 'connected') this.#waiting = new Uint8Array();
  }

  #connect(): void {
    const attempt = this.#lifetime.child();
    const socket = new WebSocket(this.#url, RELAY_PROTOCOL);
    const send = <T>(message: Message<T>, values: T) => {
      if (socket.readyState === WebSocket.OPEN) socket.send(message.encode(values));
    };
    const on = <T>(message: Message<T>, handle: (values: T) => void) =>
      socket.addEventListener('message', ({ data }) => {
        const bytes = new Uint8Array(data);
        try {
          if (bytes[0] === message.type && !attempt.ended) handle(message.decode(bytes));
        } catch (error) {
          lose({ message: `The gateway's message is unreadable (${error}).`, nextStep: 'Reload the page.' });
        }
      });
    const lose = (problem: Problem) => {
      if (attempt.ended) return;
      attempt.end();
      this.#setStatus(problem);
      this.#retryLater();
    };
    this.#socket = socket;
    this.#untaken = 0;
    attempt.add(() => socket.close());
    watchSilence(
      socket,
      attempt,
      () => send(echoMessage, { id: 0 }),
      () => lose(LOST),
    );

    socket.binaryType = 'arraybuffer';
    socket.onclose = () => lose(LOST);
    socket.onopen = () => {
      const position = this.#position;
      send(attachMessage, {
        resume: position === undefined ? undefined : { stream: this.#stream, position },
      });
    };
    on(failedMessage, lose);
    on(attachedMessage, ({ stream, mayType }) => {
      if (stream !== this.#stream) this.#position = undefined;
      this.#stream = stream;
      this.#failures = 0;
      this.mayType.value = mayType;
    });
    on(statusMessage, ({ problem }) => this.#setStatus(problem ?? 'connected'));
    on(outputMessage, (output) =>
      this.#take(output).then(() => send(shownMessage, { count: output.data.length })),
    );
    on(takenMessage, ({ count }) => {
      this.#untaken -= count;
      this.#sendInput();
    });
  }

  #take({ start, answer, data }: Payload<typeof outputMessage>): Promise<void> {
    const skipped = start - (this.#position ?? start);
    this.#position = start + data.length;
    return this.#show({ data, answer, skipped });
  }

  #retryLater(): void {
    const wait = this.#lifetime.child();
    const timer = setTimeout(
      () => {
        wait.end();
        this.#connect();
      },
      RETRY_DELAYS_MS[this.#failures++] ?? RETRY_DELAYS_MS.at(-1),
    );
    wait.add(() => clearTimeout(timer));
  }
}

/** A browser may take minutes to notice a dead link by itself. */
function watchSilence(socket: WebSocket, lifetime: Lifetime, ask: () => void, giveUp: () => void): void {
  let silentIntervals = 0;
  socket.addEventListener('message', () => {
    silentIntervals = 0;
  });
  const timer = setInterval(
    () => (++silentIntervals > MAX_SILENT_INTERVALS ? giveUp() : ask()),
    ECHO_INTERVAL_MS,
  );
  lifetime.add(() => clearInterval(timer));
}
