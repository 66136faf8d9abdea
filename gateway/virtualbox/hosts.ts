import type { HostSummary } from '../../protocol/api/virtualbox.ts';
import { Emitter } from '../../protocol/events/emitter.ts';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import { noSuchHost } from '../../protocol/failures/virtualbox.ts';
import type { Machine, MachineProvider } from '../core/machines/machine.ts';
import type { TaskPlan } from '../core/tasks/tasks.ts';
import type { Destination } from './actions/teleport.ts';
import type { HostConnection } from './backend.ts';
import { makeSocketFolder, socketFolder } from './display/serial-sockets.ts';
import { Host, type HostContext } from './host.ts';
import type { Vm } from './vm.ts';
import { VmIds, type VmIdsContext } from './vm-ids.ts';

/** Changes come in bursts, and each report makes every page's list be compared. */
const REPORT_DELAY_MS = 50;

export interface HostView {
  readonly summary: HostSummary;
  readonly vms: readonly Machine[];
}

/** Where there are several gateways: the hosts of them all. */
export interface Fleet {
  list(): Promise<readonly HostView[]>;
  /** For a VM that another gateway has. */
  teleportTarget(machine: Machine, by: TaskPlan['by']): Destination;
}

type Base = Omit<HostContext, 'changed' | 'ids'> & VmIdsContext;

/** The hosts that this gateway watches, and their VMs as one list. */
export class Hosts implements MachineProvider {
  readonly #changed = new Emitter();
  readonly #watched = new Emitter<Host>();
  readonly onChange = this.#changed.subscribe;
  readonly onWatch = this.#watched.subscribe;
  readonly #context: HostContext;
  #all: readonly Host[] = [];

  /** The ids are those of all that it may come to watch, in the order of the configuration. */
  constructor(hostIds: readonly string[], base: Base) {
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
    const ids = new VmIds(hostIds, base, (id) => this.find(id) !== undefined);
    this.#context = { ...base, changed, ids };
  }

  get all(): readonly Host[] {
    return this.#all;
  }

  get loaded(): Promise<unknown> {
    return Promise.all(this.#all.map((host) => host.loaded));
  }

  watch(connection: HostConnection, lifetime: Lifetime = this.#context.lifetime): Host {
    const { backend } = connection;
    const { log, sources, changed, lifetime: whole } = this.#context;
    if (!backend.computer?.dataDir) {
      // For VMs that are started from elsewhere.
      makeSocketFolder(backend, socketFolder(sources.settings.dataDir)).catch((err) =>
        log.warn({ err }, 'the folder for serial sockets could not be made'),
      );
    }
    const host = new Host(connection, { ...this.#context, lifetime });
    this.#all = [...this.#all, host];
    lifetime.add(() => {
      // A gateway that stops clears up on its hosts first.
      if (whole.ended) return;
      this.#all = this.#all.filter((each) => each !== host);
      backend
        .close()
        .catch((err) => host.log.warn({ err }, 'the connection to the host could not be closed'));
      changed();
    });
    this.#watched.emit(host);
    changed();
    return host;
  }

  find(id: string): Host | undefined {
    return this.#all.find(({ settings }) => settings.id === id);
  }

  /** Throws if there is none. */
  get(id: string): Host {
    const host = this.find(id);
    if (!host) throw noSuchHost.error();
    return host;
  }

  machines(): Vm[] {
    return this.#all.flatMap((host) => host.vms);
  }

  async close(): Promise<void> {
    await Promise.all(this.#all.map((host) => host.backend.close()));
  }
}
