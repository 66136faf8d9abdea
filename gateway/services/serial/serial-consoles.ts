import type { Duplex } from 'node:stream';
import type { Logger } from 'pino';
import type { WebSocket } from 'ws';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { FailureError } from '../../../protocol/failures/failure.ts';
import { portGone, tooManySerialConsoles } from '../../../protocol/failures/serial.ts';
import { attachMessage } from '../../../protocol/serial/messages.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import type { Settings } from '../../config/settings.ts';
import type { Principal } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import type { Cluster } from '../../core/cluster/cluster.ts';
import type { Viewer } from '../../core/consoles/console-feature.ts';
import { MAX_CONSOLES } from '../../core/consoles/consoles.ts';
import { ViewerSocket } from '../../core/consoles/viewer-socket.ts';
import type { Catalog } from '../../core/machines/catalog.ts';
import type { Machine } from '../../core/machines/machine.ts';
import { Vm } from '../../virtualbox/vm.ts';
import { dialPort } from './dial.ts';
import { listPorts } from './ports.ts';
import { SharedPort } from './shared-port.ts';
import { type AskRivals, dialVmPort, hasRival } from './vm-port.ts';

interface Parts {
  readonly machines: Catalog;
  readonly cluster: Cluster;
  readonly audit: Audit;
  readonly lifetime: Lifetime;
  readonly log: Logger;
  readonly settings: Pick<Settings, 'targets'>;
  opened(viewer: Viewer, machine: Machine, serialPort: number): void;
}

/** The open serial ports, and the way into them. They need no display console. */
export class SerialConsoles {
  readonly #parts: Parts;
  readonly #open = new Map<string, SharedPort>();
  readonly #askRivals: AskRivals;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#askRivals = parts.cluster.poll('serial port', (dialling) =>
      hasRival(dialling, parts.machines.list()),
    );
  }

  /** Takes over a socket that a route has let in. */
  serve(socket: WebSocket, principal: Principal, machine: Machine, number: number): void {
    const { id } = machine.summary;
    const log = this.#parts.log.child({ machine: id });
    const viewer = new ViewerSocket(
      socket,
      principal,
      machine,
      this.#parts.lifetime.child(),
      log,
      this.#parts.audit,
    );
    viewer.onOpening(attachMessage, (request) => {
      this.#portOf(id, number).admit(viewer, request);
      viewer.audit('serial.opened', { port: number });
      this.#parts.opened(viewer, machine, number);
    });
  }

  #portOf(id: string, number: number): SharedPort {
    const key = `${number}/${id}`;
    const existing = this.#open.get(key);
    if (existing) return existing;
    if (this.#open.size >= MAX_CONSOLES) {
      throw tooManySerialConsoles.error({ limit: MAX_CONSOLES });
    }
    const lifetime = this.#parts.lifetime.child();
    const log = this.#parts.log.child({ machine: id, port: number });
    const port = new SharedPort({ open: (attempt) => this.#dial(id, number, attempt), lifetime, log });
    this.#open.set(key, port);
    lifetime.add(() => this.#open.delete(key));
    lifetime.add(this.#watch(id, () => port.retry()));
    return port;
  }

  async #dial(id: string, number: number, lifetime: Lifetime): Promise<Duplex> {
    const { machines, settings } = this.#parts;
    const machine = await machines.find(id);
    const port = machine && (await listPorts(machine, settings))[number - 1];
    if (!port?.address) throw new FailureError(port?.problem ?? portGone());
    return machine instanceof Vm
      ? dialVmPort(machine, number, port.address, this.#askRivals, lifetime)
      : dialPort(port.address, lifetime);
  }

  /** Reports a change of a VM's state or settings. */
  #watch(id: string, changed: () => void): () => void {
    const { machines } = this.#parts;
    const stamp = () => {
      const summary = machines.list().find((machine) => machine.summary.id === id)?.summary;
      return summary && isVm(summary) ? `${summary.state}/${summary.revision}` : undefined;
    };
    let known = stamp();
    return machines.onChange(() => {
      const before = known;
      known = stamp();
      if (known !== before) changed();
    });
  }
}
