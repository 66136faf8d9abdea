/** Subscribes a listener, and returns the function that unsubscribes it. */
export type Subscribe<T> = (listener: (value: T) => void) => () => void;

/** One kind of event. Its owner keeps the emitter private and exposes `subscribe`. */
export class Emitter<T = void> {
  readonly #listeners = new Set<(value: T) => void>();

  readonly subscribe: Subscribe<T> = (listener) => {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  };

  emit(value: T): void {
    for (const listener of [...this.#listeners]) {
      if (this.#listeners.has(listener)) listener(value);
    }
  }
}
