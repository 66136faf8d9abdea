import { randomInt } from 'node:crypto';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { portNotRead, tooManySerialViewers } from '../../../protocol/failures/serial.ts';
import { inputRefusedMessage } from '../../../protocol/input/messages.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
import { History } from '../../../protocol/serial/history.ts';
import {
  attachedMessage,
  type attachMessage,
  INPUT_WINDOW_BYTES,
  inputMessage,
  shownMessage,
  statusMessage,
  takenMessage,
} from '../../../protocol/serial/messages.ts';
import type { Viewer } from '../../core/consoles/console-feature.ts';
import { MAX_VIEWERS } from '../../core/consoles/shared-console.ts';
import { PortConnection, type PortConnectionOptions } from './port-connection.ts';
import { OutputReader } from './reader.ts';

export const HISTORY_BYTES = 1024 * 1024;
/** The port is not read while even the quickest viewer is this far behind. */
const HOLD_AT_LAG_BYTES = HISTORY_BYTES / 2;
/** A guest may block on a port that is not read, so a viewer that shows nothing for this long is not waited for. */
const STALL_MS = 3000;
/** Output is still collected for a page that reloads. The port takes no other client meanwhile. */
const LINGER_MS = 30_000;
/** Viewers that have left may have left input behind, so their windows alone are no bound. */
const MAX_UNWRITTEN_BYTES = MAX_VIEWERS * INPUT_WINDOW_BYTES;
/** A UART delivers a few bytes at a time. */
const GATHER_MS = 4;

/** One serial port, shared by all who view it. */
export class SharedPort {
  readonly #lifetime: Lifetime;
  readonly #connection: PortConnection;
  readonly #stream = randomInt(2 ** 32);
  readonly #history = new History(HISTORY_BYTES);
  /** Whoever typed last comes first. */
  #readers: OutputReader[] = [];
  #status: Payload<typeof statusMessage> | undefined;
  #gathering: NodeJS.Timeout | undefined;
  #holding: NodeJS.Timeout | undefined;
  #lingering: NodeJS.Timeout | undefined;

  constructor(options: Pick<PortConnectionOptions, 'open' | 'lifetime' | 'log'>) {
    this.#lifetime = options.lifetime;
    this.#connection = new PortConnection({
      ...options,
      received: (bytes) => this.#receive(bytes),
      changed: (problem) => this.#report({ problem, kind: problem && { params: {}, ...problem } }),
    });
    options.lifetime.add(() => [this.#gathering, this.#holding, this.#lingering].forEach(clearTimeout));
  }

  retry(): void {
    this.#connection.retry();
  }

  admit(viewer: Viewer, { resume }: Payload<typeof attachMessage>): void {
    if (this.#readers.length >= MAX_VIEWERS) {
      throw tooManySerialViewers.error({ limit: MAX_VIEWERS });
    }
    clearTimeout(this.#lingering);
    const reader = new OutputReader(
      viewer,
      this.#history,
      resume?.stream === this.#stream ? resume.position : undefined,
    );
    this.#readers.push(reader);
    viewer.lifetime.add(() => this.#leave(reader));
    viewer.on(shownMessage, 'serial', ({ count }) => {
      reader.shown(count);
      this.#deliver();
    });
    this.#takeInput(reader);

    viewer.send(attachedMessage, { stream: this.#stream, mayType: viewer.can('control') });
    if (this.#status) viewer.send(statusMessage, this.#status);
    this.#deliver();
  }

  #takeInput(reader: OutputReader): void {
    const { viewer } = reader;
    let unwritten = 0;
    viewer.on(inputMessage, 'control', ({ data }) => {
      if (data.length === 0 || !viewer.can('serial')) return;
      if (viewer.stalled) {
        viewer.send(inputRefusedMessage, { cause: 'late' });
        return viewer.send(takenMessage, { count: data.length });
      }
      unwritten += data.length;
      if (unwritten > INPUT_WINDOW_BYTES) throw new ProtocolError('serial', 'input went beyond its window');
      if (this.#connection.unwritten > MAX_UNWRITTEN_BYTES) {
        throw portNotRead.error();
      }
      this.#readers = [reader, ...this.#readers.filter((other) => other !== reader)];
      // A copy, since the view would keep its whole message in memory.
      this.#connection.write(Uint8Array.from(data), () => {
        unwritten -= data.length;
        viewer.send(takenMessage, { count: data.length });
      });
    });
  }

  #receive(bytes: Uint8Array): void {
    this.#history.append(bytes);
    // The first bytes after a pause, such as an echo, go at once.
    if (this.#gathering) {
      this.#holdIfBehind();
      return;
    }
    this.#deliver();
    this.#gathering = setTimeout(() => {
      this.#gathering = undefined;
      this.#deliver();
    }, GATHER_MS);
  }

  #deliver(): void {
    const answerer = this.#readers.find(({ viewer }) => viewer.can('control'));
    for (const reader of this.#readers) if (reader.viewer.can('serial')) reader.send(reader === answerer);
    this.#holdIfBehind();
  }

  /** The quickest viewer sets the pace and loses nothing. A slower one skips, and slows nobody. */
  #holdIfBehind(): void {
    const awake = this.#readers.filter(({ progressedAt }) => performance.now() - progressedAt < STALL_MS);
    const held = awake.length > 0 && awake.every(({ lag }) => lag >= HOLD_AT_LAG_BYTES);
    this.#connection.hold(held);
    clearTimeout(this.#holding);
    if (held) this.#holding = setTimeout(() => this.#holdIfBehind(), STALL_MS / 4);
  }

  #report(status: Payload<typeof statusMessage>): void {
    if (JSON.stringify(status) === JSON.stringify(this.#status)) return;
    this.#status = status;
    for (const { viewer } of this.#readers) viewer.send(statusMessage, status);
  }

  #leave(reader: OutputReader): void {
    this.#readers = this.#readers.filter((other) => other !== reader);
    if (this.#lifetime.ended) return;
    this.#holdIfBehind();
    if (this.#readers.length === 0) this.#lingering = setTimeout(() => this.#lifetime.end(), LINGER_MS);
  }
}
