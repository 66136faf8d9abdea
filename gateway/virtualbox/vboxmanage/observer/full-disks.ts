import { type Computer, pathsOn } from '../../computer/computer.ts';
import type { VmFiles } from './vm-files.ts';

const LOOK_INTERVAL_MS = 5000;
const FULL_BYTES = 2 ** 20;

export async function isOnFullDisk(computer: Computer, file: string): Promise<boolean> {
  const space = await computer.diskSpace(pathsOn(computer).dirname(file)).catch(() => undefined);
  return space !== undefined && space.totalBytes > 0 && space.freeBytes < FULL_BYTES;
}

/** A VM that fills the disk with its own log on it pauses, and the log may have no room to say so. */
export class FullDisks {
  readonly #computer: Computer;
  /** The VMs whose logs may lack lines, and whether their disks are still full. */
  readonly #doubted = new WeakMap<VmFiles, boolean>();
  #turn = 0;
  #lookedAt = performance.now();

  constructor(computer: Computer) {
    this.#computer = computer;
  }

  doubts(vm: VmFiles): boolean {
    return this.#doubted.has(vm);
  }

  /** VirtualBox agrees with the log. */
  confirm(vm: VmFiles): void {
    if (!this.#doubted.get(vm)) this.#doubted.delete(vm);
  }

  /** Resolves to those of which VirtualBox should be asked now. Most share a disk, so one stands for all in turn. */
  async look(live: readonly VmFiles[]): Promise<VmFiles[]> {
    if (live.length === 0 || performance.now() - this.#lookedAt < LOOK_INTERVAL_MS) return [];
    const isFull = (vm: VmFiles) => isOnFullDisk(this.#computer, vm.log.path);
    if (live.some((vm) => this.#doubted.get(vm)) || (await isFull(live[this.#turn++ % live.length]!))) {
      for (const vm of live) {
        const full = await isFull(vm);
        if (full || this.doubts(vm)) this.#doubted.set(vm, full);
      }
    }
    this.#lookedAt = performance.now();
    return live.filter((vm) => this.doubts(vm));
  }
}
