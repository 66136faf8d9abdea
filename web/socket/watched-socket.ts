import { Emitter } from '../../protocol/events/emitter.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { socketLost, unreadableMessage } from '../../protocol/failures/element.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import { PROBE_INTERVAL_MS, STALL_MS } from '../../protocol/relay/liveness.ts';
import type { Attempt } from './reconnector.ts';

// Probes are counted, not timed: a hidden tab's timers barely run.
const STALLED_AT_PROBES = STALL_MS / PROBE_INTERVAL_MS;
const LOST_AT_PROBES = 20;

type Data = Uint8Array<ArrayBuffer> | string;

export interface SocketOptions {
  readonly url: URL;
  readonly protocols?: string[];
  /** Sent first. */
  readonly greeting?: Data;
  /** Something that the gateway answers. */
  readonly probe: Data;
  /** Why it closed without ever having opened. */
  whyRefused?(): Promise<Failure>;
}

/** A WebSocket that lasts as long as its attempt, and notices silence, which a browser may not for minutes. */
export class WatchedSocket {
  readonly lifetime: Lifetime;
  readonly signal: AbortSignal;
  /** Whether it has ended by a failure, and not on request. */
  lost = false;
  readonly #attempt: Attempt;
  readonly #socket: WebSocket;
  readonly #received = new Emitter<ArrayBuffer | string>();
  readonly #stallChanged = new Emitter<boolean>();
  /** A listener that throws fails the socket. */
  readonly onData = this.#received.subscribe;
  readonly onStallChange = this.#stallChanged.subscribe;
  #silentProbes = 0;

  constructor(attempt: Attempt, { url, protocols, greeting, probe, whyRefused }: SocketOptions) {
    const socket = new WebSocket(url.href.replace(/^http/, 'ws'), protocols);
    const abort = new AbortController();
    const { signal } = abort;
    const timer = setInterval(() => this.#probe(probe), PROBE_INTERVAL_MS);
    this.lifetime = attempt.lifetime;
    this.signal = signal;
    this.#attempt = attempt;
    this.#socket = socket;
    attempt.lifetime.add(() => {
      clearInterval(timer);
      abort.abort();
      socket.close();
    });

    let wasOpen = false;
    const opened = () => {
      wasOpen = true;
      if (greeting) socket.send(greeting);
    };
    const closed = async () => this.fail(wasOpen || !whyRefused ? socketLost() : await whyRefused());
    socket.binaryType = 'arraybuffer';
    socket.addEventListener('open', opened, { signal });
    socket.addEventListener('message', ({ data }) => this.#receive(data), { signal });
    socket.addEventListener('close', closed, { signal });
  }

  get stalled(): boolean {
    return this.#silentProbes >= STALLED_AT_PROBES;
  }

  /** Bytes that it has not yet sent. */
  get backlog(): number {
    return this.#socket.bufferedAmount;
  }

  sendData(data: Data): void {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(data);
  }

  fail(failure: Failure): void {
    if (this.lifetime.ended) return;
    this.lost = true;
    this.#attempt.fail(failure);
  }

  #probe(probe: Data): void {
    if (++this.#silentProbes >= LOST_AT_PROBES) this.fail(socketLost());
    else this.sendData(probe);
    if (this.#silentProbes === STALLED_AT_PROBES) this.#stallChanged.emit(true);
  }

  #receive(data: ArrayBuffer | string): void {
    const { stalled } = this;
    this.#silentProbes = 0;
    if (stalled) this.#stallChanged.emit(false);
    try {
      this.#received.emit(data);
    } catch (error) {
      this.fail(unreadableMessage({ reason: (error as Error).message }));
    }
  }
}
