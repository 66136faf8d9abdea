import type { Logger } from 'pino';
import type { RawData, WebSocket } from 'ws';
import type { AuditAction, AuditDetails } from '../../../protocol/accounts/audit.ts';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { Emitter, type Subscribe } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { type Message, RELAY_PROTOCOL } from '../../../protocol/relay/message.ts';
import { type Permission, VIEW_ONLY } from '../../../protocol/relay/permission.ts';
import { echoMessage, failedMessage } from '../../../protocol/relay/session-messages.ts';
import { followsControl } from '../../../protocol/sharing/control.ts';
import { controlMessage } from '../../../protocol/sharing/messages.ts';
import { toFailure } from '../../base/failures.ts';
import type { Principal } from '../access/principal.ts';
import type { Audit } from '../audit/audit.ts';
import { floodGuard } from '../http/flood.ts';
import { watchSocket } from '../http/watch-socket.ts';
import type { Machine } from '../machines/machine.ts';
import type { Viewer } from './console-feature.ts';
import { StallWatch } from './stall-watch.ts';

export const OPEN_TIMEOUT_MS = 10_000;

/** Features hold back long before this; it is the last bound on what one viewer can cost. */
const MAX_BACKLOG_BYTES = 256 * 1024 * 1024;

/** Input that was on its way at a hand-over is dropped, but is nobody's fault. */
const IN_FLIGHT_MS = 2000;

/** A viewer on a WebSocket. Every message from it passes the permission check here. */
export class ViewerSocket implements Viewer {
  readonly principal: Principal;
  readonly lifetime: Lifetime;
  roundTripMs = Number.POSITIVE_INFINITY;
  watchOnly = false;
  viewOnly = false;
  readonly onStall: Subscribe<void>;
  readonly #stallWatch: StallWatch;
  readonly #socket: WebSocket;
  readonly #machine: Machine;
  readonly #log: Logger;
  readonly #audit: Audit;
  readonly #handlers = new Map<number, (bytes: Uint8Array) => void>();
  readonly #observers = new Map<number, (values: unknown) => void>();
  readonly #controlChanged = new Emitter();
  readonly onControlChange = this.#controlChanged.subscribe;
  /** Only a room takes turns. A serial console has none. */
  #lostControlAt: number | undefined;

  constructor(
    socket: WebSocket,
    principal: Principal,
    machine: Machine,
    lifetime: Lifetime,
    log: Logger,
    audit: Audit,
  ) {
    this.principal = principal;
    this.lifetime = lifetime;
    this.#socket = socket;
    this.#machine = machine;
    this.#log = log;
    this.#audit = audit;

    watchSocket(socket, lifetime, (ms) => {
      this.roundTripMs = Math.min(this.roundTripMs, ms);
    });
    this.#stallWatch = new StallWatch(socket, lifetime);
    this.onStall = this.#stallWatch.onStall;
    socket.on('message', (data, isBinary) => this.#receive(data, isBinary));
    const replied = floodGuard(socket);
    this.onSession(echoMessage, (values) => {
      this.send(echoMessage, values);
      replied();
    });
  }

  get backlog(): number {
    return this.#socket.bufferedAmount;
  }

  get stalled(): boolean {
    return this.#stallWatch.stalled;
  }

  get inControl(): boolean {
    return this.#lostControlAt === undefined;
  }

  setInControl(yours: boolean): void {
    if (yours === this.inControl) return;
    this.#lostControlAt = yours ? undefined : performance.now();
    this.#controlChanged.emit();
    this.send(controlMessage, { yours });
  }

  can(permission: Permission): boolean {
    if (this.viewOnly && !VIEW_ONLY.includes(permission)) return false;
    return (!this.watchOnly || permission === 'view') && this.isGranted(permission);
  }

  /** Whether its person has the permission, even if this viewer does without. */
  isGranted(permission: Permission): boolean {
    return this.principal.can(permission, this.#machine);
  }

  on<T>(
    message: Message<T>,
    needs: Permission,
    handler: (values: T) => void,
    { inTurn } = { inTurn: followsControl(needs) },
  ): void {
    let reported = false;
    const report = (lacking: string) => {
      if (!reported && !this.principal.ended)
        this.audit('message.refused', { message: message.name, needs: lacking });
      reported = true;
    };
    this.#handle(message, (bytes) => {
      if (!this.can(needs)) return report(needs);
      if (inTurn && this.#lostControlAt !== undefined) {
        if (performance.now() - this.#lostControlAt > IN_FLIGHT_MS) report('being in control');
        return;
      }
      const values = message.decode(bytes);
      handler(values);
      this.#observers.get(message.type)?.(values);
    });
  }

  /** Looks on at a message that a feature handles, whenever it has passed that feature's check. */
  observe<T>(message: Message<T>, observer: (values: T) => void): void {
    this.#observers.set(message.type, observer as (values: unknown) => void);
  }

  /** For the session's own messages, which need no more than the route that let the socket in. */
  onSession<T>(message: Message<T>, handler: (values: T) => void): void {
    this.#handle(message, (bytes) => handler(message.decode(bytes)));
  }

  /** For the message that says what the viewer wants. It has to come soon, and once. */
  onOpening<T>(message: Message<T>, handler: (values: T) => void): void {
    const refuse = (why: string) => this.fail(toFailure(new ProtocolError('relay', why), this.#log));
    if (this.#socket.protocol !== RELAY_PROTOCOL) refuse(`the subprotocol must be ${RELAY_PROTOCOL}`);
    const deadline = setTimeout(() => refuse(`no ${message.name} message came`), OPEN_TIMEOUT_MS);
    this.lifetime.add(() => clearTimeout(deadline));
    let opened = false;
    this.onSession(message, (values) => {
      if (opened) throw new ProtocolError(`${message.name} message`, 'it came twice');
      opened = true;
      clearTimeout(deadline);
      handler(values);
    });
  }

  send<T>(message: Message<T>, values: T): void {
    this.sendEncoded(message.encode(values));
  }

  sendEncoded(bytes: Uint8Array): void {
    if (this.lifetime.ended) return;
    if (this.backlog > MAX_BACKLOG_BYTES) this.#socket.terminate();
    else this.#socket.send(bytes);
  }

  audit<A extends AuditAction>(action: A, details: AuditDetails[A]): void {
    this.#audit.record(action, { principal: this.principal, machine: this.#machine }, details);
  }

  fail(failure: Failure): void {
    this.send(failedMessage, failure);
    this.lifetime.end();
  }

  #handle<T>(message: Message<T>, handler: (bytes: Uint8Array) => void): void {
    if (this.#handlers.has(message.type)) throw new Error(`The type of "${message.name}" is already taken.`);
    this.#handlers.set(message.type, handler);
  }

  #receive(data: RawData, isBinary: boolean): void {
    if (this.lifetime.ended) return;
    try {
      const bytes = data as Buffer;
      if (!isBinary || bytes.length === 0)
        throw new ProtocolError('relay', 'a message is binary and has a type');
      // An unknown type comes from a newer page, or belongs to a feature that this console lacks.
      this.#handlers.get(bytes[0]!)?.(bytes);
    } catch (error) {
      this.fail(toFailure(error, this.#log));
    }
  }
}
