import { signal } from '@preact/signals';
import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { socketStalled } from '../../../protocol/failures/element.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { inputRefusedMessage } from '../../../protocol/input/messages.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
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
import { type Attempt, Reconnector } from '../../socket/reconnector.ts';
import { RelaySocket } from '../../socket/relay-socket.ts';

export const MAX_WAITING_INPUT_BYTES = 1024 * 1024;

type Status = 'connecting' | 'connected' | Pick<Failure, 'message' | 'nextStep'>;

export interface Output {
  readonly data: Uint8Array;
  readonly answer: boolean;
  /** Bytes before these that this viewer was too slow for. */
  readonly skipped: number;
}

/** The WebSocket to one serial port. It comes back by itself, and goes on where it left off. */
export class SerialSocket {
  readonly status = signal<Status>('connecting');
  readonly mayType = signal(true);
  readonly #show: (output: Output) => Promise<void>;
  readonly #inputRefused = new Emitter();
  /** The gateway has dropped input that was held up on its way. */
  readonly onInputRefused = this.#inputRefused.subscribe;
  #socket: RelaySocket | undefined;
  #stream = 0;
  #position: number | undefined;
  #waiting = new Uint8Array();
  #untaken = 0;

  /** The gateway sends more only as `show` resolves. */
  constructor(path: string, show: (output: Output) => Promise<void>, lifetime: Lifetime) {
    const url = new URL(path, document.baseURI);
    this.#show = show;
    new Reconnector(lifetime, {
      connect: (attempt) => this.#connect(attempt, url),
      retries: ({ code }) => code !== 'removed',
      failed: (failure) => this.#setStatus(failure),
    });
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
    this.#socket?.send(inputMessage, { data });
  }

  #setStatus(status: Status): void {
    this.status.value = status;
    if (status !== 'connected') this.#waiting = new Uint8Array();
  }

  #connect(attempt: Attempt, url: URL): void {
    const position = this.#position;
    const resume = position === undefined ? undefined : { stream: this.#stream, position };
    const socket = new RelaySocket(attempt, { url, greeting: attachMessage.encode({ resume }) });
    let reported = this.status.peek();
    this.#socket = socket;
    this.#untaken = 0;

    socket.onStallChange((stalled) => this.#setStatus(stalled ? socketStalled() : reported));
    socket.on(attachedMessage, ({ stream, mayType }) => {
      if (stream !== this.#stream) this.#position = undefined;
      this.#stream = stream;
      this.mayType.value = mayType;
      attempt.succeed();
    });
    socket.on(statusMessage, ({ problem }) => {
      reported = problem ?? 'connected';
      this.#setStatus(reported);
    });
    socket.on(outputMessage, (output) =>
      this.#take(output).then(() => socket.send(shownMessage, { count: output.data.length })),
    );
    socket.on(takenMessage, ({ count }) => {
      this.#untaken -= count;
      this.#sendInput();
    });
    socket.on(inputRefusedMessage, () => {
      // The rest of a paste would arrive with a hole in it.
      this.#waiting = new Uint8Array();
      this.#inputRefused.emit();
    });
  }

  #take({ start, answer, data }: Payload<typeof outputMessage>): Promise<void> {
    const skipped = start - (this.#position ?? start);
    this.#position = start + data.length;
    return this.#show({ data, answer, skipped });
  }
}
