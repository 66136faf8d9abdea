import type { DisplaySummary } from '../../../protocol/api/display.ts';
import { cureNotOffered, displayClosed } from '../../../protocol/failures/display.ts';
import { type Failure, FailureError } from '../../../protocol/failures/failure.ts';
import type { CureId } from '../../../protocol/virtualbox/display.ts';
import { isLive, isStopped, type PowerAction, type VmState } from '../../../protocol/virtualbox/states.ts';
import { pause } from '../../base/scheduling.ts';
import type { Address } from '../../config/settings.ts';
import type {
  ScreenConnection,
  ScreenRequest,
  ScreenSink,
  ScreenSource,
} from '../../sources/screen-source.ts';
import type { Operation } from '../capabilities/control.ts';
import { onceUnlocked } from '../locks.ts';
import { type Cure, enableFeatures, MEND_CERTIFICATE, needsStoppedVm } from './cures.ts';
import { type Finding, findExposure, listensEverywhere } from './diagnosis.ts';
import type { ScreenOwner } from './owner.ts';
import { SerialSockets } from './serial-sockets.ts';
import { Thumbnail } from './thumbnail.ts';
import { asConsoleFailure, Refusal, rethrowForConsole, VmConnector } from './vm-connector.ts';

/** How long a console waits for a fresh state that is queued behind a task, or to explain a loss. */
const STATE_WAIT_MS = 3000;

/** A VM's display, wherever it listens at the moment, and the cures for it. */
export class VmScreen implements ScreenSource {
  readonly thumbnail: Thumbnail;
  readonly #vm: ScreenOwner;
  readonly #connector: VmConnector;
  /** For a fault that showed only when a console last tried to connect. */
  #cureForRefusal: Cure | undefined;

  constructor(vm: ScreenOwner) {
    this.#vm = vm;
    this.thumbnail = new Thumbnail(vm);
    this.#connector = new VmConnector(vm);
  }

  get serialSockets(): SerialSockets {
    const { uuid, host } = this.#vm;
    return new SerialSockets(uuid, host.backend, host.sources.settings.dataDir);
  }

  summarize(obstacle: Finding | undefined): DisplaySummary {
    const { info, host } = this.#vm;
    const offer = (cure: Cure | undefined) =>
      cure && {
        id: cure.id,
        label: cure.label,
        withStart: cure.withStart,
        suspends: (isLive(info.state) && needsStoppedVm(cure.change)) || undefined,
      };
    const exposure = findExposure(info, host.facts);
    const features = this.#disabledFeatures;
    const { message: reason, ...cause } = obstacle ?? { message: undefined };
    return {
      console: obstacle
        ? { available: false, reason, ...cause, cure: offer(obstacle.cure) }
        : { available: true, cure: offer(this.#cureForRefusal) },
      warning: exposure && { ...exposure, cure: offer(exposure.cure) },
      disabled: features.length > 0 ? { features, cure: offer(enableFeatures(features)) } : undefined,
    };
  }

  /** Throws unless the summary offers it now. */
  findCure(id: CureId): Cure {
    const { obstacle, info, host } = this.#vm;
    const features = this.#disabledFeatures;
    const offered = [
      obstacle ? obstacle.cure : this.#cureForRefusal,
      findExposure(info, host.facts)?.cure,
      features.length > 0 ? enableFeatures(features) : undefined,
    ];
    const cure = offered.find((each) => each?.id === id);
    if (!cure) throw cureNotOffered.error();
    return cure;
  }

  async apply(cure: Cure, operation?: Operation): Promise<void> {
    const { id, uuid, info, host } = this.#vm;
    const configure = () => host.backend.display.configure(uuid, cure.change);
    await (isLive(info.state) && needsStoppedVm(cure.change)
      ? this.#whileSaved(configure, operation)
      : configure());
    // A clone now has a certificate of its own.
    if (cure === MEND_CERTIFICATE) await host.sources.knownServers.forget(id);
    this.#cureForRefusal = undefined;
  }

  /** Leaves the VM running or paused as it was, whatever becomes of the change. It cannot be cancelled half-way. */
  async #whileSaved(change: () => Promise<void>, { progress }: Operation = {}): Promise<void> {
    const vm = this.#vm;
    const wasPaused = vm.info.state === 'paused';
    const power = (action: PowerAction, goal: VmState) =>
      vm.attempt(
        () => vm.host.backend.power.apply(vm.uuid, action, { progress }),
        () => vm.info.state === goal,
      );
    await power('save', 'saved');
    try {
      await onceUnlocked(change);
      await this.serialSockets.prepareStart();
    } finally {
      await onceUnlocked(() => power('start', 'running'));
      if (wasPaused) await power('pause', 'paused');
    }
  }

  /**
   * Comes before every start, and mends the paths that a rename, a clone or a snapshot has left wrong.
   * `withConsole` also applies the cure that the play button promises.
   */
  async prepareStart(withConsole: boolean): Promise<void> {
    const vm = this.#vm;
    await vm.refresh();
    if (!isStopped(vm.info.state)) return;
    const cure = withConsole ? vm.obstacle?.cure : undefined;
    if (cure?.withStart) await this.apply(cure).then(() => vm.refresh());
    if (vm.info.vrde?.certificateMoved) await this.apply(MEND_CERTIFICATE);
    await this.serialSockets.prepareStart();
  }

  async connect(request: ScreenRequest, sink: ScreenSink): Promise<ScreenConnection> {
    const vm = this.#vm;
    await (vm.busy ? pause(STATE_WAIT_MS, request.lifetime, vm.refresh()) : vm.refresh());
    if (vm.obstacle) throw new FailureError(asConsoleFailure(vm.obstacle, vm.info.state));

    const vrde = vm.info.vrde!;
    const address = this.address();
    const lost = async (failure: Failure) => {
      const explained = await this.#explainLoss(failure, address, request);
      if (!request.lifetime.ended) sink.lost(explained);
    };
    const connection = await (
      vm.host.backend.display.source?.(vm.uuid).connect(request, { ...sink, lost }) ??
      this.#connector.connect(vrde, address, request, { ...sink, lost })
    ).catch((error) => {
      this.#offer(error instanceof Refusal ? error.cure : undefined);
      throw error;
    });
    this.#offer(undefined);
    return {
      security: connection.security,
      input: connection.input,
      isVirtualBox: connection.isVirtualBox,
      setFastUpdates: (on) => connection.setFastUpdates(on),
      setPictureNeeded: (needed) => connection.setPictureNeeded?.(needed),
      requestSize: async (size) => {
        try {
          vm.requireIdle();
          await vm.host.backend.display.hintMode(vm.uuid, request.monitor, size);
        } catch (error) {
          rethrowForConsole(error);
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

  /** Beside the picture, whose absence is an obstacle. */
  get #disabledFeatures() {
    return this.#vm.info.vrde?.disabled?.filter((feature) => feature !== 'Display') ?? [];
  }

  #offer(cure: Cure | undefined): void {
    this.#cureForRefusal = cure;
    this.#vm.host.changed();
  }

  /** The server closes alike when the VM stops and when another client takes over. VirtualBox knows which. */
  async #explainLoss(failure: Failure, address: Address, { lifetime }: ScreenRequest): Promise<Failure> {
    const vm = this.#vm;
    const wasBusy = vm.busy;
    await pause(STATE_WAIT_MS, lifetime, vm.refresh());
    if (vm.obstacle) return asConsoleFailure(vm.obstacle, vm.info.state);
    if (wasBusy || this.address().port !== address.port) return displayClosed();
    const replacement = await this.#connector.findReplacement(vm.info.vrde!);
    if (!replacement) return failure;
    const { cure, ...cause } = replacement;
    this.#offer(cure);
    return cause;
  }
}
