import type { Logger } from 'pino';
import type { WebSocket } from 'ws';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { consentNeedsAdministrator, tooManyConsoles } from '../../../protocol/failures/consoles.ts';
import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import { MAX_MONITORS, openMessage } from '../../../protocol/relay/session-messages.ts';
import { toFailure } from '../../base/failures.ts';
import type { Settings } from '../../config/settings.ts';
import { splitAccount } from '../../sources/rdp/account.ts';
import type { MachinePasswords } from '../../store/machine-passwords.ts';
import type { Principal } from '../access/principal.ts';
import type { Audit } from '../audit/audit.ts';
import type { Machine } from '../machines/machine.ts';
import type { EquipConsole } from './console-feature.ts';
import { blameOtherMonitor } from './other-monitors.ts';
import type { Presence } from './presence.ts';
import { type Logon, SharedConsole } from './shared-console.ts';
import { ViewerSocket } from './viewer-socket.ts';

export const MAX_CONSOLES = 256;

interface Parts {
  readonly lifetime: Lifetime;
  readonly log: Logger;
  readonly audit: Audit;
  readonly passwords: MachinePasswords;
  readonly settings: Pick<Settings, 'optionsFor'>;
  readonly presence: Presence;
  readonly equip: EquipConsole;
}

const keyOf = (machine: Machine, monitor: number): string => `${monitor}/${machine.summary.id}`;

/** The open consoles, and the way into them. */
export class Consoles {
  readonly #open = new Map<string, SharedConsole>();
  readonly #parts: Parts;
  readonly #consolesLifetime: Lifetime;
  readonly #viewersLifetime: Lifetime;

  constructor(parts: Parts) {
    this.#parts = parts;
    // Viewers end first, so that the keys they hold are released while the guest can still hear it.
    this.#consolesLifetime = parts.lifetime.child();
    this.#viewersLifetime = parts.lifetime.child();
  }

  get count(): number {
    return this.#open.size;
  }

  get viewerCount(): number {
    return [...this.#open.values()].reduce((sum, shared) => sum + shared.viewerCount, 0);
  }

  /** Takes over a socket that a route has let in, and waits for its `open` message. */
  serve(socket: WebSocket, principal: Principal, machine: Machine): void {
    const log = this.#parts.log.child({ machine: machine.summary.id });
    const viewer = new ViewerSocket(
      socket,
      principal,
      machine,
      this.#viewersLifetime.child(),
      log,
      this.#parts.audit,
    );
    viewer.onOpening(openMessage, ({ monitor, watchOnly, viewOnly, ...logon }) => {
      if (monitor < 1 || monitor > MAX_MONITORS) {
        throw new ProtocolError('open message', `monitors are numbered from 1 to ${MAX_MONITORS}`);
      }
      viewer.watchOnly = watchOnly;
      viewer.viewOnly = viewOnly;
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
      throw consentNeedsAdministrator.error();
    }
    this.#parts.presence.checkEntry(machine.summary.id, viewer.principal);
    const stored = await this.#parts.passwords.find(machine.summary.id);
    const key = keyOf(machine, monitor);
    const existing = this.#open.get(key);
    const attempt = { ...logon, stored, watchOnly: viewer.watchOnly };
    try {
      await (existing ?? this.#connect(key, machine, monitor, attempt)).admit(viewer, attempt);
    } catch (error) {
      // What failed was someone else's attempt, and this viewer has brought something of its own to try.
      const more =
        (logon.credentials ?? logon.consent) !== undefined || (existing?.watchOnly && !viewer.watchOnly);
      const untried = existing?.lifetime.ended && more;
      if (untried && !viewer.lifetime.ended) return this.#admit(viewer, machine, monitor, logon);
      throw error instanceof FailureError
        ? new FailureError(this.#explain(error.failure, machine, monitor))
        : error;
    }
  }

  #connect(key: string, machine: Machine, monitor: number, logon: Logon): SharedConsole {
    if (this.#open.size >= MAX_CONSOLES) {
      throw tooManyConsoles.error({ limit: MAX_CONSOLES });
    }
    const { id } = machine.summary;
    const lifetime = this.#consolesLifetime.child();
    const log = this.#parts.log.child({ machine: id, monitor });
    const options = this.#parts.settings.optionsFor(id);
    const place = { machine, monitor, options, lifetime, log };
    const explain = (failure: Failure) => this.#explain(failure, machine, monitor);
    const shared = new SharedConsole(place, this.#parts.equip, logon, explain, this.#parts.presence);
    this.#open.set(key, shared);
    lifetime.add(() => this.#open.delete(key));
    return shared;
  }

  #explain(failure: Failure, machine: Machine, monitor: number): Failure {
    if (machine.summary.vnc)
      return failure.code === 'logon-refused' ? { ...failure, passwordOnly: true } : failure;
    // A VM's settings are known, so its failure has the true cause already.
    if (machine.summary.kind !== 'target') return failure;
    const monitors = Array.from({ length: MAX_MONITORS }, (_, index) => index + 1);
    const other = monitors.find((each) => each !== monitor && this.#open.has(keyOf(machine, each)));
    return blameOtherMonitor(failure, other);
  }
}
