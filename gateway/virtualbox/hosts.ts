import { Emitter } from '../../protocol/events/emitter.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { MachineProvider } from '../core/machines/machine.ts';
import type { HostConnection } from './backend.ts';
import { Host, type HostContext } from './host.ts';
import type { Vm } from './vm.ts';

/** Changes come in bursts, and each report makes every page's list be compared. */
const REPORT_DELAY_MS = 50;

/** The VMs of every VirtualBox host, as one list. */
export class Hosts implements MachineProvider {
  readonly #changed = new Emitter();
  readonly onChange = this.#changed.subscribe;
  readonly all: readonly Host[];
  readonly loaded: Promise<unknown>;
  readonly #ids = new Set<string>();

  constructor(connections: readonly HostConnection[], base: Omit<HostContext, 'changed' | 'claimId'>) {
    let timer: NodeJS.Timeout | undefined;
    base.lifetime.add(() => clearTimeout(timer));
    const changed = () => {
      if (base.lifetime.ended) return;
      timer ??= setTimeout(() => {
        timer = undefined;
        this.#changed.emit();
      }, REPORT_DELAY_MS);
    };
    const context = { ...base, changed, claimId: this.#claimId.bind(this) };
    this.all = connections.map((connection) => new Host(connection, context));
    this.loaded = Promise.all(this.all.map((host) => host.loaded));
  }

  machines(): Vm[] {
    return this.all.flatMap((host) => host.vms);
  }

  async close(): Promise<void> {
    await Promise.all(this.all.map((host) => host.backend.close()));
  }

  /** A VM copied to another host keeps its UUID. An id must go on meaning the VM that had it first. */
  #claimId(uuid: string, hostId: string, lifetime: Lifetime): string {
    const id = this.#ids.has(uuid) ? `${uuid}.${hostId}` : uuid;
    this.#ids.add(id);
    lifetime.add(() => this.#ids.delete(id));
    return id;
  }
}
