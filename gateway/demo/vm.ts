import { randomUUID } from 'node:crypto';
import type { SnapshotChanges, SnapshotRequest } from '../../protocol/api/snapshots.ts';
import type { Drive, Snapshot, VmDetails } from '../../protocol/api/virtualbox.ts';
import { isLive, type VmState } from '../../protocol/virtualbox/states.ts';
import type { VrdeInfo } from '../virtualbox/capabilities/display.ts';
import { driveAt, type VmInfo } from '../virtualbox/capabilities/inventory.ts';
import { DemoGuest } from './guest.ts';

const DESCRIPTION = 'A stand-in, to show the dashboard. No VirtualBox and no real guest are behind it.';
export const ON_LOOPBACK: VrdeInfo = {
  port: 5000,
  ports: '5000',
  address: '127.0.0.1',
  authentication: 'null',
  module: 'vrdp',
};

export type VmDraft = Pick<VmInfo, 'id' | 'name' | 'state' | 'groups' | 'osType' | 'vrde'>;

/** One of the demo's VMs. Its snapshots keep whether it ran, and nothing of its guest. */
export class DemoVm {
  guest: DemoGuest;
  vrde: VrdeInfo | undefined;
  drive: Drive = driveAt('IDE', 1, 0);
  /** What its settings have changed. */
  edited: { info?: Partial<VmInfo>; details?: Partial<VmDetails> } = {};
  readonly #draft: VmDraft;
  #state: VmState;
  #snapshots: Omit<Snapshot, 'current'>[] = [];
  #current: string | undefined;

  constructor(draft: VmDraft) {
    this.#draft = draft;
    this.#state = draft.state;
    this.vrde = draft.vrde;
    this.guest = new DemoGuest(draft.name);
  }

  get info(): VmInfo {
    const state = this.#state;
    const vrde = this.vrde && { ...this.vrde, port: isLive(state) ? this.vrde.port : -1 };
    return {
      ...this.#draft,
      state,
      vrde,
      monitors: 1,
      ...this.edited.info,
      stamp: JSON.stringify([state, this.details]),
    };
  }

  get details(): VmDetails {
    return {
      description: DESCRIPTION,
      memoryMb: 2048,
      cpus: 2,
      snapshots: this.#snapshots.map((each) => ({
        ...each,
        current: each.id === this.#current,
      })),
      drives: [this.drive],
      usb: { controllers: ['xhci'], remoteFilter: false },
      serialPorts: [{ number: 1, mode: 'server', path: 'memory' }],
      ...this.edited.details,
    };
  }

  enter(state: VmState): void {
    this.#state = state;
    this.guest.paused = state !== 'running';
    if (!isLive(state)) this.guest.disconnect();
    if (state === 'poweroff' || state === 'teleported') this.guest = new DemoGuest(this.#draft.name);
  }

  takeSnapshot({ name, description = '' }: SnapshotRequest): string {
    const id = randomUUID();
    const live = isLive(this.#state) || this.#state === 'saved';
    this.#snapshots.push({
      id,
      parent: this.#current,
      name,
      description,
      takenAt: new Date().toISOString(),
      live,
    });
    this.#current = id;
    return id;
  }

  editSnapshot(id: string, { name, description }: SnapshotChanges): void {
    this.#snapshots = this.#snapshots.map((each) =>
      each.id === id
        ? { ...each, name: name ?? each.name, description: description ?? each.description }
        : each,
    );
  }

  /** Without changing the VM's state. */
  branchFrom(id: string): void {
    this.#current = id;
  }

  restoreSnapshot(id: string): void {
    this.branchFrom(id);
    this.enter('poweroff');
    if (this.#snapshots.some((each) => each.id === id && each.live)) this.enter('saved');
  }

  deleteSnapshot(id: string): void {
    const parent = this.#snapshots.find((each) => each.id === id)?.parent;
    this.#snapshots = this.#snapshots
      .filter((each) => each.id !== id)
      .map((each) => (each.parent === id ? { ...each, parent } : each));
    if (this.#current === id) this.#current = parent;
  }
}
