import { Emitter } from '../../../protocol/events/emitter.ts';
import type { Machine, MachineProvider } from './machine.ts';

/** Every machine that the gateway may dial. A browser can only name one of these. */
export class Catalog {
  readonly #providers: MachineProvider[] = [];
  readonly #changed = new Emitter();
  readonly onChange = this.#changed.subscribe;

  add(provider: MachineProvider): void {
    this.#providers.push(provider);
    provider.onChange?.(() => this.#changed.emit());
    this.#changed.emit();
  }

  list(): Machine[] {
    return this.#providers.flatMap((provider) => [...provider.machines()]);
  }

  async find(id: string): Promise<Machine | undefined> {
    const lookUp = () => this.list().find((machine) => machine.summary.id === id);
    return lookUp() ?? this.loaded().then(lookUp);
  }

  /** Just after the start, providers are still finding their machines. */
  async loaded(): Promise<void> {
    await Promise.all(this.#providers.map((provider) => provider.loaded));
  }
}
