import type { Complete, Outcome } from './outcome.ts';

/** The writes of one endpoint, or the control transfers: one at a time, so that the rest can be cancelled. */
export class TransferQueue {
  readonly #complete: Complete;
  /** In order, by handle. The first may be under way. */
  readonly #transfers = new Map<number, () => Promise<Outcome>>();
  #underway: number | undefined;

  constructor(complete: Complete) {
    this.#complete = complete;
  }

  /** The handle of the one that the device has, even if it is cancelled. */
  get underway(): number | undefined {
    return this.#underway;
  }

  add(handle: number, start: () => Promise<Outcome>): void {
    this.#transfers.set(handle, start);
    if (this.#underway === undefined) void this.#run();
  }

  /** One that is under way still happens, unanswered. */
  cancel(handle: number): void {
    this.#transfers.delete(handle);
  }

  end(): void {
    this.#transfers.clear();
  }

  async #run(): Promise<void> {
    for (const [handle, start] of this.#transfers) {
      this.#underway = handle;
      const outcome = await start();
      if (this.#transfers.delete(handle)) this.#complete(handle, outcome);
    }
    this.#underway = undefined;
  }
}
