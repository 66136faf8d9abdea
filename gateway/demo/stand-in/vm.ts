import { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { isLive, isStopped, type VmState } from '../../../protocol/virtualbox/states.ts';
import { Limiter } from '../../base/scheduling.ts';
import type { TeleportTarget } from '../../virtualbox/capabilities/control.ts';
import type { VrdpServer } from '../server/vrdp-server.ts';
import { type ComError, fail } from './com-error.ts';
import type { VmConfig } from './config.ts';
import type { StandInHost } from './host.ts';
import { SnapshotTree } from './snapshots.ts';

const TEXT_MODE = { width: 720, height: 400 };
const VNC_PROPERTIES = ['TCP/Ports', 'TCP/Address'];
const VRDP_PROPERTIES = [...VNC_PROPERTIES, 'VideoChannel/Enabled', 'Security/Method'];

export class StandInVm {
  readonly host: StandInHost;
  readonly id: string;
  readonly snapshots = new SnapshotTree();
  config: VmConfig;
  state: VmState = 'poweroff';
  stateSince = new Date();
  /** Present while its remote display listens. */
  server: VrdpServer | undefined;
  /** As `showvminfo`'s `vrdeport`. */
  livePort = -1;
  resets = 0;
  guestLocksDrive = false;
  startError: ComError | undefined;
  readonly #vrdeChanges = new Limiter(1);
  /** The settings with which the server was started. */
  #serving: string | undefined;
  #teleportEnded: ((arrived: boolean) => void) | undefined;

  constructor(host: StandInHost, id: string, config: VmConfig) {
    this.host = host;
    this.id = id;
    this.config = config;
  }

  get hasProcess(): boolean {
    return isLive(this.state) || this.state === 'teleportingin' || this.state === 'saving';
  }

  /** What its VRDE module declares; nothing, without one. */
  get vrdeProperties(): string[] {
    const pack = this.config.vrde.pack || this.host.defaultPack;
    if (!this.host.packs.includes(pack)) return [];
    return pack === 'VNC' ? VNC_PROPERTIES : VRDP_PROPERTIES;
  }

  announce(type: string): void {
    this.host.events.emit({ type, machineId: this.id });
  }

  async enter(state: VmState): Promise<void> {
    this.state = state;
    this.stateSince = new Date();
    await this.#applyVrde();
    this.announce('OnMachineStateChanged');
  }

  async saveSettings(): Promise<void> {
    await this.#applyVrde();
    this.announce('OnMachineDataChanged');
  }

  requireState(...states: VmState[]): void {
    if (!states.includes(this.state)) fail('wrong-state', `Invalid machine state: ${this.state}`);
  }

  requireStopped(): void {
    if (!isStopped(this.state)) {
      fail('locked', `The machine '${this.config.name}' is already locked for a session (or being unlocked)`);
    }
  }

  async start(progress: (percent: number) => void): Promise<void> {
    this.requireStopped();
    if (this.startError) throw this.startError;
    if (!this.config.teleporterEnabled) {
      return this.#work(this.state === 'saved' ? 'restoring' : 'starting', progress, 'running');
    }
    const arrived = new Promise((resolve) => {
      this.#teleportEnded = resolve;
    });
    await this.enter('teleportingin');
    if (!(await arrived)) fail('failed', 'Teleporting canceled');
  }

  async pause(): Promise<void> {
    this.requireState('running');
    await this.enter('paused');
  }

  async resume(): Promise<void> {
    this.requireState('paused');
    await this.enter('running');
  }

  reset(): void {
    this.requireState('running');
    this.resets++;
  }

  /** The guest takes its time, and nobody waits for it. */
  powerButton(): void {
    this.requireState('running');
    void this.host.pace(0).then(() => this.enter('poweroff'));
  }

  async powerDown(): Promise<void> {
    await this.enter('poweroff');
    this.#teleportEnded?.(false);
  }

  async saveState(progress: (percent: number) => void): Promise<void> {
    this.requireState('running', 'paused');
    await this.#work('saving', progress, 'saved');
  }

  async teleport(
    { host, port, password }: TeleportTarget,
    progress: (percent: number) => void,
  ): Promise<void> {
    this.requireState('running', 'paused');
    const target = this.host.neighbours
      .flatMap((neighbour) => [...neighbour.vms.values()])
      .find(({ state, config }) => state === 'teleportingin' && config.teleporterPort === port);
    if (!target)
      fail('failed', `Failed to connect to port ${port} on '${host}': VERR_NET_CONNECTION_REFUSED`);
    if (target.config.teleporterPassword !== password) fail('failed', 'Invalid password');
    if (target.config.memorySize !== this.config.memorySize) {
      fail('failed', 'mm#1: Memory size mismatch (VERR_SSM_LOAD_MEMORY_SIZE_MISMATCH)');
    }
    await this.#work('teleporting', progress, 'teleported');
    // As in VirtualBox, the target's teleporter stays enabled.
    await target.enter('running');
    target.#teleportEnded?.(true);
  }

  async takeSnapshot(name: string, description: string, progress: (percent: number) => void): Promise<void> {
    const online = this.hasProcess || this.state === 'saved';
    await this.#work(this.hasProcess ? 'onlinesnapshotting' : 'snapshotting', progress);
    this.snapshots.add(name, description, online);
    this.announce('OnSnapshotTaken');
  }

  async restoreSnapshot(id: string, progress: (percent: number) => void): Promise<void> {
    const snapshot = this.snapshots.find(id);
    if (this.hasProcess) fail('wrong-state', 'Cannot delete the current state of the running machine');
    await this.#work('restoringsnapshot', progress, snapshot.online ? 'saved' : 'poweroff');
    this.snapshots.current = snapshot;
    this.announce('OnSnapshotRestored');
  }

  async deleteSnapshot(id: string, progress: (percent: number) => void): Promise<void> {
    const snapshot = this.snapshots.find(id);
    const { length } = this.snapshots.childrenOf(snapshot);
    if (length > 1) {
      const subject = `Snapshot '${snapshot.name}' of the machine '${this.config.name}'`;
      fail('failed', `${subject} cannot be deleted, because it has ${length} child snapshots`);
    }
    await this.#work(this.hasProcess ? 'deletingsnapshotlive' : 'deletingsnapshot', progress);
    this.snapshots.remove(snapshot);
    this.announce('OnSnapshotDeleted');
  }

  /** An empty medium ejects. */
  mount(controller: string, port: number, device: number, medium: string, force: boolean): void {
    const drive = this.config.drives.find(
      (d) => d.controller === controller && d.port === port && d.device === device,
    );
    if (!drive)
      fail('not-found', `No drive attached to device slot ${device} on port ${port} of '${controller}'`);
    if (this.guestLocksDrive && !force) {
      fail('failed', `Could not unmount the currently mounted media/drive (VERR_PDM_MEDIA_LOCKED)`);
    }
    drive.medium = medium;
  }

  async screen(): Promise<Framebuffer> {
    return (await this.server?.screenshot()) ?? new Framebuffer(TEXT_MODE);
  }

  /** Displays are counted from 0. */
  hintMode(display: number, size: Size): void {
    this.server?.emit('modeHint', { ...size, monitor: display + 1 });
  }

  async #work(during: VmState, progress: (percent: number) => void, after = this.state): Promise<void> {
    await this.enter(during);
    for (let percent = 10; percent < 100; percent += 10) {
      progress(percent);
      await this.host.pace(percent);
    }
    await this.enter(after);
  }

  /** Any change of its settings restarts the server, and each start is on another port. */
  #applyVrde(): Promise<void> {
    return this.#vrdeChanges.run(async () => {
      const { vrde } = this.config;
      const wanted = this.hasProcess && vrde.enabled && this.vrdeProperties.length > 0;
      const serving = wanted ? JSON.stringify(vrde) : undefined;
      if (serving === this.#serving) return;
      this.#serving = serving;
      this.livePort = -1;
      await this.server?.close();
      this.server = undefined;
      if (!wanted) return;
      if (!this.host.takenPorts.includes(vrde.ports)) this.server = await this.host.options.boot(this);
      this.livePort = this.server?.port ?? 0;
    });
  }
}
