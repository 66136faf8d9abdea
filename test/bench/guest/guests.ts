import { labIsUsable } from '../../lab/support/host.ts';
import type { Motion } from '../artwork/motions.ts';
import type { Guest } from './guest.ts';
import { labGuest } from './lab-guest.ts';
import { simulatedGuest } from './simulated-guest.ts';

/** More would take minutes to load. */
const MAX_LAB_PIXELS = 32e6;

/** Keeps the lab's VM from one run of a scene to the next. */
export class Guests {
  readonly inLab: boolean;
  #kept: { motion: Motion; guest: Awaited<ReturnType<typeof labGuest>> } | undefined;

  constructor(simulated: boolean) {
    this.inLab = !simulated && labIsUsable();
  }

  async lend(motion: Motion): Promise<{ guest: Guest; release(): unknown }> {
    const pixels = motion.pictures.reduce((sum, picture) => sum + picture.pixels.length, 0);
    if (!this.inLab || pixels > MAX_LAB_PIXELS) {
      const guest = await simulatedGuest(motion);
      return { guest, release: () => guest.close() };
    }
    if (this.#kept?.motion !== motion) {
      await this.close();
      this.#kept = { motion, guest: await labGuest(motion) };
    }
    await this.#kept.guest.rewind();
    return { guest: this.#kept.guest, release() {} };
  }

  async close(): Promise<void> {
    await this.#kept?.guest.close();
    this.#kept = undefined;
  }
}
