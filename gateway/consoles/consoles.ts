import type { WebSocket } from 'ws';
import { ProtocolError } from '../../protocol/bytes/protocol-error.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { type Failure, FailureError } from '../../protocol/relay/failure.ts';
import { MAX_MONITORS, openMessage } from '../../protocol/relay/session-messages.ts';
import type { Principal } from '../access/principal.ts';
import { toFailure } from '../failures.ts';
import type { Gateway } from '../gateway.ts';
import type { Machine } from '../machines/machine.ts';
import { Rooms } from '../sharing/rooms.ts';
import { splitAccount } from '../sources/rdp/account.ts';
import { blameOtherMonitor } from '../view/other-monitors.ts';
import type { ConsoleFeature } from './console-feature.ts';
import { type Logon, SharedConsole } from './shared-console.ts';
import { ViewerSocket } from './viewer-socket.ts';

export const MAX_CONSOLES = 256;

type Parts = Pick<Gateway, 'settings' | 'lifetime' | 'log' | 'audit' | 'passwords'>;

const keyOf = (machine: Machine, monitor: number): string => `${monitor}/${machine.summary.id}`;

/** The open consoles, and the way into them. */
export class Consoles {
  readonly rooms = new Rooms();
  readonly #open = new Map<string, SharedConsole>();
  readonly #features: ConsoleFeature[];
  readonly #gateway: Parts;
  readonly #consolesLifetime: Lifetime;
  readonly #viewersLifetime: Lifetime;

  constructor(features: readonly ConsoleFeature[], gateway: Parts) {
    this.#features = [...features];
    this.#gateway = gateway;
    // Viewers end first, so that the keys they hold are released while the guest can still hear it.
    this.#consolesLifetime = gateway.lifetime.child();
    this.#viewersLifetime = gateway.lifetime.child();
  }

  /** For a console feature that is built on a gateway feature. It comes after those in `features.ts`. */
  addFeature(feature: ConsoleFeature): void {
    this.#features.push(feature);
  }

  get count(): number {
    return this.#open.size;
  }

  get viewerCount(): number {
    return [...this.#open.values()].reduce((sum, shared) => sum + shared.viewerCount, 0);
  }

  /** Takes over a socket that a route has let in, and waits for its `open` message. */
  serve(socket: WebSocket, principal: Principal, machine: Machine): void {
    const log = this.#gateway.log.child({ machine: machine.summary.id });
    const viewer = new ViewerSocket(
      socket,
      principal,
      machine,
      this.#viewersLifetime.child(),
      log,
      this.#gateway.audit,
    );
    viewer.onOpening(openMessage, ({ monitor, ...logon }) => {
      if (monitor < 1 || monitor > MAX_MONITORS) {
        throw new ProtocolError('open message', `monitors are numbered from 1 to ${MAX_MONITORS}`);
      }
      const chosen = splitAccount(logon.credentials, monitor).monitor;
      this.#admit(viewer, machine, chosen, logon).catch((error) => {
        const failure = toFailure(error, log);
        if (!viewer.lifetime.ended)
          viewer.audit('console.refused', { monitor: chosen, reason: failure.code });
        viewer.fail(failure);
      });
    });
  }

  async #admit(viewer: ViewerSocket, machine: Machine, monitor: number, logon: Logon): Promise<void> {
    if (logon.consent !== undefined && !viewer.can('administer')) {
      throw new FailureError({
        code: 'not-allowed',
        message: 'Only an administrator of this machine may accept that risk.',
        nextStep: 'Ask one to connect first.',
      });
    }
    this.rooms.checkEntry(machine.summary.id, viewer.principal);
    const stored = await this.#gateway.passwords.find(machine.summary.id);
    const key = keyOf(machine, monitor);
    const existing = this.#open.get(key);
    try {
      await (existing ?? this.#connect(key, machine, monitor, { ...logon, stored })).admit(viewer, {
        ...logon,
        stored,
      });
    } catch (error) {
      // What failed was someone else's attempt, and this viewer has brought something of its own to try.
      const untried = existing?.lifetime.ended && (logon.credentials ?? logon.consent) !== undefined;
      if (untried && !viewer.lifetime.ended) return this.#admit(viewer, machine, monitor, logon);
      throw error instanceof FailureError
        ? new FailureError(this.#explain(error.failure, machine, monitor))
        : error;
    }
  }

  #connect(key: string, machine: Machine, monitor: number, logon: Logon): SharedConsole {
    if (this.#open.size >= MAX_CONSOLES) {
      throw new FailureError({
        code: 'limit-reached',
        message: `The gateway already has ${MAX_CONSOLES} consoles open.`,
        nextStep: 'Close one, and connect again.',
      });
    }
    const { id } = machine.summary;
    const lifetime = this.#consolesLifetime.child();
    const log = this.#gateway.log.child({ machine: id, monitor });
    const options = this.#gateway.settings.optionsFor(id);
    const place = { machine, monitor, options, lifetime, log };
    const explain = (failure: Failure) => this.#explain(failure, machine, monitor);
    const shared = new SharedConsole(place, this.#features, logon, explain, this.rooms);
    this.#open.set(key, shared);
    lifetime.add(() => this.#open.delete(key));
    return shared;
  }

  #explain(failure: Failure, machine: Machine, monitor: number): Failure {
    const monitors = Array.from({ length: MAX_MONITORS }, (_, index) => index + 1);
    const other = monitors.find((each) => each !== monitor && this.#open.has(keyOf(machine, each)));
    return blameOtherMonitor(failure, other);
  }
}
