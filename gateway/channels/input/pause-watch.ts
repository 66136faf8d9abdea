import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { isPaused } from '../../../protocol/virtualbox/states.ts';
import { pause } from '../../base/scheduling.ts';
import type { Machine } from '../../core/machines/machine.ts';

export const LOOK_INTERVAL_MS = 200;
const MAX_CONFIRM_MS = 3000;

/** Follows whether a VM is paused. Its server does not say: it keeps 64 presses and releases, and drops the rest. */
export class PauseWatch {
  readonly #machine: Machine;
  readonly #lifetime: Lifetime;
  readonly #changed = new Emitter<boolean>();
  readonly onChange = this.#changed.subscribe;
  #paused = false;
  #confirmations = 0;

  constructor(machine: Machine, lifetime: Lifetime) {
    this.#machine = machine;
    this.#lifetime = lifetime;
    if (!machine.refresh) return;
    const timer = setInterval(() => this.#look(), LOOK_INTERVAL_MS);
    lifetime.add(() => clearInterval(timer));
    this.#look();
  }

  get paused(): boolean {
    // A page that shows the VM as running again must not be refused.
    if (this.#paused) this.#look();
    return this.#paused;
  }

  get confirming(): boolean {
    return this.#confirmations > 0;
  }

  /** Asks VirtualBox, since a pause that someone else made takes seconds to show. */
  async confirm(): Promise<void> {
    if (!this.#machine.refresh) return;
    this.#confirmations++;
    await pause(MAX_CONFIRM_MS, this.#lifetime, this.#machine.refresh());
    this.#confirmations--;
    this.#look();
  }

  #look(): void {
    if (this.#paused === isPaused(this.#machine.summary.state)) return;
    this.#paused = !this.#paused;
    this.#changed.emit(this.#paused);
  }
}
