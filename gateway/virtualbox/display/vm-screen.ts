import { type Failure, FailureError } from '../../../protocol/relay/failure.ts';
import type { Problem, VmSummary } from '../../../protocol/virtualbox/api.ts';
import { pause } from '../../base/scheduling.ts';
import type { Address } from '../../config/settings.ts';
import type {
  ScreenConnection,
  ScreenRequest,
  ScreenSink,
  ScreenSource,
} from '../../sources/screen-source.ts';
import { describeFinding, type Finding, findExposure, listensEverywhere } from './diagnosis.ts';
import type { ScreenOwner } from './owner.ts';
import { sourceFor } from './screen-sources.ts';
import { Thumbnail } from './thumbnail.ts';

/** How long a console waits for a fresh state that is queued behind a task, or to explain a loss. */
const STATE_WAIT_MS = 3000;

const unavailable = ({ message, nextStep }: Problem): Failure => ({ code: 'unavailable', message, nextStep });

/** A VM's display, wherever it listens at the moment. */
export class VmScreen implements ScreenSource {
  readonly thumbnail: Thumbnail;
  readonly #vm: ScreenOwner;

  constructor(vm: ScreenOwner) {
    this.#vm = vm;
    this.thumbnail = new Thumbnail(vm);
  }

  get exposure(): Finding | undefined {
    return findExposure(this.#vm.info, this.#vm.host.facts);
  }

  summarize(obstacle: Finding | undefined): Pick<VmSummary, 'console' | 'warning'> {
    const { exposure } = this;
    const { message: reason, ...advice } = obstacle ? describeFinding(obstacle) : { message: undefined };
    return {
      console: reason === undefined ? { available: true } : { available: false, reason, ...advice },
      warning: exposure && describeFinding(exposure),
    };
  }

  /** Comes before every start. `withConsole` also applies the cure that the play button promises. */
  async prepareStart(withConsole: boolean): Promise<void> {
    const vm = this.#vm;
    if (!withConsole) return;
    await vm.refresh();
    const cure = vm.obstacle?.cure;
    if (cure?.id === 'enable-vrde') await vm.host.backend.display.configure(vm.uuid, cure.change);
  }

  async connect(request: ScreenRequest, sink: ScreenSink): Promise<ScreenConnection> {
    const vm = this.#vm;
    // A port that this VM had earlier may be another VM's by now.
    await (vm.busy ? pause(STATE_WAIT_MS, request.lifetime, vm.refresh()) : vm.refresh());
    if (vm.obstacle) throw new FailureError(unavailable(vm.obstacle));

    const address = this.address();
    const source =
      vm.host.backend.display.source?.(vm.uuid) ??
      sourceFor(vm.info.vrde!.module, vm.host.sources, vm.id, address, vm.host.backend);
    const connection = await source.connect(request, {
      ...sink,
      lost: async (failure) => {
        const wasBusy = vm.busy;
        await pause(STATE_WAIT_MS, request.lifetime, vm.refresh());
        if (!request.lifetime.ended) sink.lost(this.#explainLoss(failure, address, wasBusy));
      },
    });
    return {
      security: connection.security,
      input: connection.input,
      remoteUsb: connection.remoteUsb,
      setHurry: (on) => connection.setHurry(on),
      requestSize: async (size) => {
        try {
          vm.requireIdle();
          await vm.host.backend.display.hintMode(vm.uuid, request.monitor, size);
        } catch (error) {
          throw error instanceof FailureError ? new FailureError(unavailable(error.failure)) : error;
        }
      },
    };
  }

  /** Only for a VM without an obstacle. */
  address(): Address {
    const { host, info } = this.#vm;
    const vrde = info.vrde!;
    return { host: listensEverywhere(vrde) ? host.settings.address : vrde.address, port: vrde.port };
  }

  /** The server closes alike when the VM stops and when another client takes over. VirtualBox knows which. */
  #explainLoss(failure: Failure, address: Address, wasBusy: boolean): Failure {
    const { obstacle } = this.#vm;
    if (obstacle) return unavailable(obstacle);
    if (!wasBusy && this.address().port === address.port) return failure;
    return {
      code: 'connection-lost',
      message: "The VM's remote display has closed.",
      nextStep: 'Connect again.',
    };
  }
}
