import { Emitter } from '../../protocol/events/emitter.ts';
import { noSuchHost } from '../../protocol/failures/virtualbox.ts';
import type { MachineProvider } from '../core/machines/machine.ts';
import type { HostConnection } from './backend.ts';
import { makeSocketFolder, socketFolder } from './display/serial-sockets.ts';
import { Host, type HostContext } from './host.ts';
import type { Vm } from './vm.ts';
import { VmIds, type VmIdsContext } from './vm-ids.ts';

/** Changes come in bursts, and each report makes every page's list be compared. */
const REPORT_DELAY_MS = 50;

/** The VMs of every VirtualBox host, as one list. */
export class Hosts implements MachineProvider {
  readonly #changed = new Emitter();
  readonly onChange = this.#changed.subscribe;
  readonly all: readonly Host[];
  readonly loaded: Promise<unknown>;

  constructor(
    connections: readonly HostConnection[],
    base: Omit<HostContext, 'changed' | 'ids'> & VmIdsContext,
  ) {
    let timer: NodeJS.Timeout | undefined;
    base.lifetime.add(() => clearTimeout(timer));
    const changed = () => {
      if (base.lifetime.ended) return;
      timer ??= setTimeout(() => {
        timer = undefined;
        this.#changed.emit();
      }, REPORT_DELAY_MS);
    };
    base.lifetime.add(base.tasks.onChange(changed));
    const ids = new VmIds(
      connections.map(({ settings }) => settings.id),
      base,
    );
    const context = { ...base, changed, ids };
    for (const { backend } of connections.filter((each) => !each.backend.computer?.dataDir)) {
      // For VMs that are started from elsewhere.
      makeSocketFolder(backend, socketFolder(base.sources.settings.dataDir)).catch((err) =>
        base.log.warn({ err }, 'the folder for serial sockets could not be made'),
      );
    }
    this.all = connections.map((connection) => new Host(connection, context));
    this.loaded = Promise.all(this.all.map((host) => host.loaded));
  }

  /** Throws if there is none. */
  get(id: string): Host {
    const host = this.all.find(({ settings }) => settings.id === id);
    if (!host) throw noSuchHost.error();
    return host;
  }

  machines(): Vm[] {
    return this.all.flatMap((host) => host.vms);
  }

  async close(): Promise<void> {
    await Promise.all(this.all.map((host) => host.backend.close()));
  }
}
