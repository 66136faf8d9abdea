import type { Logger } from 'pino';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { tooManyViewers } from '../../../protocol/failures/consoles.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';
import { type Credentials, openedMessage } from '../../../protocol/relay/session-messages.ts';
import type { ScreenConnection, ScreenRequest } from '../../sources/screen-source.ts';
import { PasswordGate } from '../access/password-gate.ts';
import type { ConsoleContext, ConsolePart, EquipConsole } from './console-feature.ts';
import type { Presence } from './presence.ts';
import { ScreenState } from './screen-state.ts';
import type { ViewerSocket } from './viewer-socket.ts';

export const MAX_VIEWERS = 100;

/** Long enough for a page to reload, short enough not to keep another client out. */
const LINGER_MS = 2000;

export interface Logon extends Pick<ScreenRequest, 'credentials' | 'consent' | 'watchOnly'> {
  /** The gateway's own for this machine, used when the viewer brings none. */
  readonly stored?: Credentials | undefined;
}

/** One connection to one monitor, shared by all who view it. */
export class SharedConsole {
  readonly lifetime: Lifetime;
  /** Whether it was opened for someone who only watches. */
  readonly watchOnly: boolean;
  readonly #log: Logger;
  readonly #machineId: string;
  readonly #monitor: number;
  readonly #presence: Presence;
  readonly #gate: PasswordGate;
  readonly #parts: readonly ConsolePart[];
  readonly #connection: Promise<ScreenConnection>;
  readonly #viewers = new Set<ViewerSocket>();
  #lingering: NodeJS.Timeout | undefined;

  constructor(
    place: Omit<ConsoleContext, 'screen'>,
    equip: EquipConsole,
    logon: Logon,
    explain: (failure: Failure) => Failure,
    presence: Presence,
  ) {
    const { machine, monitor, options, lifetime, log } = place;
    const screen = new ScreenState();
    this.lifetime = lifetime;
    this.watchOnly = logon.watchOnly ?? false;
    this.#log = log;
    this.#machineId = machine.summary.id;
    this.#monitor = monitor;
    this.#gate = new PasswordGate(logon);
    this.#presence = presence;
    this.#parts = equip({ ...place, screen });
    lifetime.add(() => clearTimeout(this.#lingering));

    this.#connection = machine.screen.connect(
      {
        monitor,
        lifetime,
        log,
        consent: logon.consent,
        watchOnly: this.watchOnly,
        credentials: logon.credentials ?? logon.stored ?? options.credentials,
        credentialsStored: !logon.credentials && Boolean(logon.stored ?? options.credentials),
        staticChannels: this.#parts.flatMap((part) => part.staticChannels ?? []),
        dynamicChannels: this.#parts.flatMap((part) => part.dynamicChannels ?? []),
      },
      {
        ...screen.sink,
        lost: (failure) => this.#lose(explain(failure)),
      },
    );
    this.#connection.then(
      ({ security }) => log.info({ security }, 'console opened'),
      () => lifetime.end(),
    );
  }

  get viewerCount(): number {
    return this.#viewers.size;
  }

  /** Rejects if the connection cannot be opened. */
  async admit(viewer: ViewerSocket, logon: Logon): Promise<void> {
    if (this.#viewers.size >= MAX_VIEWERS) {
      throw tooManyViewers.error({ limit: MAX_VIEWERS });
    }
    // Until the server has taken the opener's password, a different one may be the right one.
    if (!this.#gate.opensFor(logon)) await this.#connection;
    this.#gate.pass(viewer.principal, logon);
    clearTimeout(this.#lingering);
    this.#viewers.add(viewer);
    viewer.lifetime.add(() => this.#leave(viewer));

    const connection = await this.#connection;
    if (viewer.lifetime.ended) return;
    // The room may have filled while the connection was being made.
    this.#presence.checkEntry(this.#machineId, viewer.principal);
    this.#audit(viewer);
    const permissions = PERMISSIONS.filter((permission) => viewer.can(permission));
    viewer.send(openedMessage, { permissions, security: connection.security });
    this.#presence.enter(this.#machineId, this.#monitor, viewer);
    for (const part of this.#parts) if (viewer.can(part.needs ?? 'view')) part.join(viewer, connection);
  }

  #audit(viewer: ViewerSocket): void {
    const what = { monitor: this.#monitor, ...(viewer.watchOnly && { watchOnly: true }) };
    const openedAt = Date.now();
    viewer.audit('console.opened', what);
    viewer.lifetime.add(() =>
      viewer.audit('console.closed', { ...what, seconds: Math.round((Date.now() - openedAt) / 1000) }),
    );
  }

  #leave(viewer: ViewerSocket): void {
    this.#viewers.delete(viewer);
    if (this.#viewers.size > 0 || this.lifetime.ended) return;
    this.#lingering = setTimeout(() => {
      this.#log.info('console closed');
      this.lifetime.end();
    }, LINGER_MS);
  }

  #lose(failure: Failure): void {
    this.#log.info({ code: failure.code }, 'console lost');
    for (const viewer of [...this.#viewers]) viewer.fail(failure);
    this.lifetime.end();
  }
}
