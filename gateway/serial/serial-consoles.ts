import type { WebSocket } from 'ws';
import { FailureError } from '../../protocol/relay/failure.ts';
import { attachMessage } from '../../protocol/serial/messages.ts';
import { isVm, type Problem } from '../../protocol/virtualbox/api.ts';
import type { Principal } from '../access/principal.ts';
import type { SerialAddress } from '../config/settings.ts';
import { MAX_CONSOLES } from '../consoles/consoles.ts';
import { ViewerSocket } from '../consoles/viewer-socket.ts';
import type { Gateway } from '../gateway.ts';
import type { Machine } from '../machines/machine.ts';
import { listPorts, whyNotRunning } from './ports.ts';
import { SharedPort } from './shared-port.ts';

const GONE: Problem = {
  message: 'The gateway no longer lists this port.',
  nextStep: 'Choose a machine from the list.',
};

/** The open serial ports, and the way into them. They need no display console. */
export class SerialConsoles {
  readonly #gateway: Gateway;
  readonly #open = new Map<string, SharedPort>();

  constructor(gateway: Gateway) {
    this.#gateway = gateway;
  }

  /** Takes over a socket that a route has let in. */
  serve(socket: WebSocket, principal: Principal, machine: Machine, number: number): void {
    const { id } = machine.summary;
    const log = this.#gateway.log.child({ machine: id });
    const viewer = new ViewerSocket(
      socket,
      principal,
      machine,
      this.#gateway.lifetime.child(),
      log,
      this.#gateway.audit,
    );
    viewer.onOpening(attachMessage, (request) => {
      this.#portOf(id, number).admit(viewer, request);
      viewer.audit('serial.opened', { port: number });
    });
  }

  #portOf(id: string, number: number): SharedPort {
    const key = `${number}/${id}`;
    const existing = this.#open.get(key);
    if (existing) return existing;
    if (this.#open.size >= MAX_CONSOLES) {
      throw new FailureError({
        code: 'limit-reached',
        message: `The gateway already has ${MAX_CONSOLES} serial consoles open.`,
        nextStep: 'Close one, and connect again.',
      });
    }
    const lifetime = this.#gateway.lifetime.child();
    const log = this.#gateway.log.child({ machine: id, port: number });
    const port = new SharedPort({ locate: () => this.#locate(id, number), lifetime, log });
    this.#open.set(key, port);
    lifetime.add(() => this.#open.delete(key));
    lifetime.add(this.#watch(id, () => port.retry()));
    return port;
  }

  async #locate(id: string, number: number): Promise<SerialAddress | Problem> {
    const machine = await this.#gateway.machines.find(id);
    if (!machine) return GONE;
    const port = (await listPorts(machine, this.#gateway.settings))[number - 1];
    return port?.problem ?? whyNotRunning(machine) ?? port?.address ?? GONE;
  }

  /** Reports a change of a VM's state or settings. */
  #watch(id: string, changed: () => void): () => void {
    const { machines } = this.#gateway;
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
