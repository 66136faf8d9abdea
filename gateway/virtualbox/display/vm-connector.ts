import { randomBytes } from 'node:crypto';
import { asUnavailable } from '../../../protocol/failures/consoles.ts';
import * as failures from '../../../protocol/failures/display.ts';
import { type Failure, FailureError, isFailure } from '../../../protocol/failures/failure.ts';
import { vncPasswordRefused } from '../../../protocol/failures/sources.ts';
import { CLIENT_NAME } from '../../../protocol/rdp/connection/conference.ts';
import { Limiter, pause } from '../../base/scheduling.ts';
import { formatAddress } from '../../config/address.ts';
import type { Address } from '../../config/settings.ts';
import { RdpSource } from '../../sources/rdp/rdp-source.ts';
import type { ScreenConnection, ScreenRequest, ScreenSink } from '../../sources/screen-source.ts';
import type { ServerOptions } from '../../sources/trust.ts';
import { VncSource } from '../../sources/vnc/vnc-source.ts';
import type { DisplayClients, VrdeInfo } from '../capabilities/display.ts';
import { ALLOW_SEVERAL_CLIENTS, MEND_CERTIFICATE, useFreePort } from './cures.ts';
import type { Finding } from './diagnosis.ts';
import type { ScreenOwner } from './owner.ts';
import { isGenerated } from './vrde-settings.ts';

/** Another client that comes or goes at the same moment can spoil an attempt. */
const ATTEMPTS = 3;
const RETRY_MS = 200;
/** A console outlasts its last viewer a little, as when a page goes from one monitor to the next. */
const OTHER_MONITOR_WAIT_MS = 3000;

/** How a server without its certificate fails, by what is known of it. */
const WITHOUT_TLS = ['security-mismatch', 'security-downgrade', 'weak-security'];

/** RDP has room for 15 characters. */
const newClientName = () => `${CLIENT_NAME}-${randomBytes(6).toString('base64url').slice(0, 6)}`;
const isGateway = (clientName: string) => clientName.startsWith(CLIENT_NAME);

/** A failure to connect, with what would cure it. */
export class Refusal extends FailureError {
  readonly cure: Finding['cure'];

  constructor({ cure, ...failure }: Finding) {
    super(failure);
    this.cure = cure;
  }
}

const inUse = (failure: Failure) => new Refusal({ ...failure, cure: ALLOW_SEVERAL_CLIENTS });

/**
 * Connects to a VM's display, and to nothing else that has its port: before any password is sent or
 * picture taken, VirtualBox must report that this VM has the connection. Where the server would hang up
 * without a word, the VM's settings tell why.
 */
export class VmConnector {
  readonly #vm: ScreenOwner;
  /** VirtualBox names only its latest client. */
  readonly #oneAtATime = new Limiter(1);
  /** Resolves when that monitor's connection ends. */
  readonly #open = new Map<number, Promise<void>>();

  constructor(vm: ScreenOwner) {
    this.#vm = vm;
  }

  connect(
    vrde: VrdeInfo,
    address: Address,
    request: ScreenRequest,
    sink: ScreenSink,
  ): Promise<ScreenConnection> {
    const { monitor, lifetime } = request;
    return this.#oneAtATime.run(async () => {
      await this.#requireMonitor(vrde, request);
      for (let left = ATTEMPTS - 1; ; left--) {
        try {
          const connection = await (vrde.module === 'vnc'
            ? this.#connectVnc(vrde, address, request, sink)
            : this.#connectVrdp(vrde, address, request, sink));
          const ended = new Promise<void>((resolve) => lifetime.add(resolve));
          this.#open.set(monitor, ended);
          lifetime.add(() => this.#open.delete(monitor));
          return connection;
        } catch (error) {
          const { otherMachineAnswers, heldByUnnamedClient, closedUnexplained } = failures;
          const passing = isFailure(error, otherMachineAnswers, heldByUnnamedClient, closedUnexplained);
          if (!passing || left === 0 || lifetime.ended) throw error;
          await pause(RETRY_MS, lifetime);
        }
      }
    });
  }

  /** Who has taken the VM's one connection from us, if anyone has. */
  async findReplacement(vrde: VrdeInfo): Promise<Finding | undefined> {
    if (vrde.secondClient !== 'replaces') return undefined;
    const client = (await this.#clients().catch(() => undefined))?.latestName;
    return client ? { ...failures.replacedByClient({ client }), cure: ALLOW_SEVERAL_CLIENTS } : undefined;
  }

  async #requireMonitor(
    { module, secondClient }: VrdeInfo,
    { monitor, lifetime }: ScreenRequest,
  ): Promise<void> {
    if (monitor > this.#vm.info.monitors) throw failures.noSuchMonitor.error({ monitor });
    if (module === 'vnc' || secondClient === 'joins') return;
    for (const [other, ended] of this.#open) {
      await pause(OTHER_MONITOR_WAIT_MS, lifetime, ended);
      if (this.#open.has(other)) throw inUse(failures.heldByOtherMonitor({ monitor: other }));
    }
  }

  async #connectVrdp(vrde: VrdeInfo, address: Address, request: ScreenRequest, sink: ScreenSink) {
    const before = await this.#clients();
    const yields = before.connected && vrde.secondClient === 'replaces' && request.watchOnly;
    const held = yields || (before.connected && vrde.secondClient === 'is-refused');
    const holder = () => inUse(failures.heldByClient({ client: before.latestName }));
    // An attempt would make VirtualBox forget that name. A gateway's connection may be one that is just ending.
    if (held && before.latestName && !isGateway(before.latestName)) throw holder();
    if (yields) throw inUse(failures.heldByUnnamedClient());
    if (vrde.authentication === 'guest' && !before.additionsRunning)
      throw failures.additionsNotRunning.error({ uuid: this.#vm.uuid });

    const clientName = newClientName();
    const server = this.#serverAt(address, vrde, ({ latestName }) => latestName === clientName);
    try {
      return await new RdpSource({ ...server, clientName }).connect(request, sink);
    } catch (error) {
      const code = error instanceof FailureError ? error.failure.code : '';
      if (vrde.certificateMoved && WITHOUT_TLS.includes(code))
        throw new Refusal({ ...failures.certificateMoved(), cure: MEND_CERTIFICATE });
      if (code !== 'logon-refused') throw error;
      if (held && (await this.#clients()).connected)
        throw before.latestName ? holder() : inUse(failures.heldByUnnamedClient());
      throw new FailureError(explainLogon(vrde, request));
    }
  }

  async #connectVnc(vrde: VrdeInfo, address: Address, request: ScreenRequest, sink: ScreenSink) {
    const { host, uuid } = this.#vm;
    const password = vrde.vncPassword === 'generated' ? await host.backend.display.vncPassword(uuid) : '';
    const credentials = isGenerated(password) ? { username: '', password, domain: '' } : request.credentials;
    // VNC has no name for a client, so the count must do.
    const before = await this.#clients();
    const server = this.#serverAt(address, vrde, ({ count }) => count > before.count);
    try {
      return await new VncSource(server).connect({ ...request, credentials }, sink);
    } catch (error) {
      if (!request.credentialsStored || !isFailure(error, vncPasswordRefused)) throw error;
      throw failures.storedLogonWrong.error();
    }
  }

  #serverAt(address: Address, vrde: VrdeInfo, hasUs: (clients: DisplayClients) => boolean): ServerOptions {
    const { id, host } = this.#vm;
    return {
      address,
      connect: (endpoint, signal) => host.backend.connect(endpoint, signal).catch(rethrowForConsole),
      // VMs swap ports, so a certificate is remembered by the VM and not by the address.
      identity: id,
      knownServers: host.sources.knownServers,
      allowStandardSecurity: host.sources.settings.optionsFor(id).allowStandardSecurity,
      confirm: async () => {
        if (hasUs(await this.#clients())) return;
        const failure = failures.otherMachineAnswers({ server: formatAddress(address) });
        // VRDP has the port that it reports. VNC also reports one that it could not take.
        throw new Refusal(vrde.module === 'vnc' ? { ...failure, cure: useFreePort(vrde) } : failure);
      },
    };
  }

  #clients(): Promise<DisplayClients> {
    return this.#vm.host.backend.display.clients(this.#vm.uuid).catch(rethrowForConsole);
  }
}

function explainLogon(
  { authentication }: VrdeInfo,
  { credentials, credentialsStored }: ScreenRequest,
): Failure {
  if (authentication === 'null') return failures.closedUnexplained();
  if (!credentials) return authentication === 'guest' ? failures.guestLogonWanted() : failures.logonWanted();
  if (credentialsStored) return failures.storedLogonWrong();
  return authentication === 'guest' ? failures.guestLogonRefused() : failures.logonWrong();
}

export const asConsoleFailure = ({ cure: _, ...failure }: Finding, state?: string): Failure =>
  asUnavailable(failure, state);

export function rethrowForConsole(error: unknown): never {
  throw error instanceof FailureError ? new FailureError(asConsoleFailure(error.failure)) : error;
}
