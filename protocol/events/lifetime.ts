/** Owns listeners, timers and sockets, and releases them together, newest first. */
export class Lifetime {
  readonly #cleanups = new Set<() => void>();
  #ended = false;

  get ended(): boolean {
    return this.#ended;
  }

  /** Runs `cleanup` at the end, or at once if that has passed. */
  add(cleanup: () => void): void {
    if (this.#ended) cleanup();
    else this.#cleanups.add(cleanup);
  }

  /** A lifetime that ends with this one at the latest. */
  child(): Lifetime {
    const child = new Lifetime();
    const endChild = () => child.end();
    child.add(() => this.#cleanups.delete(endChild));
    this.add(endChild);
    return child;
  }

  /** Harmless when repeated. A clean-up that throws does not stop the others; its error comes after them. */
  end(): void {
    if (this.#ended) return;
    this.#ended = true;
    const cleanups = [...this.#cleanups].reverse();
    this.#cleanups.clear();
    const errors: unknown[] = [];
    for (const cleanup of cleanups) {
      try {
        cleanup();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 1)
      throw new AggregateError(errors, 'Several clean-ups failed.', { cause: errors[0] });
    if (errors.length > 0) throw errors[0];
  }
}
