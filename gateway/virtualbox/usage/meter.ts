import type { UsageSample } from '../../../protocol/api/usage.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { LONGEST_STEP_MS, SAMPLE_INTERVAL_MS, USAGE_KEPT_MS } from '../../../protocol/virtualbox/usage.ts';
import type { Levels, Totals, Usage } from '../capabilities/usage.ts';

/** Levels that are still unknown after so long were lost with the VM's process, or with VirtualBox's service. */
const BEGIN_AGAIN_MS = 10_000;

/** What one VM or host uses. It measures only when it is asked, and for all who ask at once. */
export class Meter {
  readonly #usage: Usage;
  readonly #id: string | undefined;
  #samples: UsageSample[] = [];
  #latest: { readonly at: number; readonly totals: Totals } | undefined;
  #begunAt: number | undefined;
  #measuring: Promise<void> | undefined;
  #idle: NodeJS.Timeout | undefined;

  constructor(usage: Usage, id: string | undefined, lifetime: Lifetime) {
    this.#usage = usage;
    this.#id = id;
    lifetime.add(() => clearTimeout(this.#idle));
  }

  get samples(): UsageSample[] {
    this.#samples = this.#samples.filter(({ at }) => Date.now() - Date.parse(at) < USAGE_KEPT_MS);
    return this.#samples;
  }

  async measure(): Promise<void> {
    clearTimeout(this.#idle);
    this.#idle = setTimeout(() => void this.rest(), LONGEST_STEP_MS).unref();
    // A page's timer is not exact.
    if (this.#latest && performance.now() - this.#latest.at < SAMPLE_INTERVAL_MS / 2) return;
    this.#measuring ??= this.#sample().finally(() => {
      this.#measuring = undefined;
    });
    await this.#measuring;
  }

  /** Has VirtualBox stop measuring. */
  async rest(): Promise<void> {
    const begun = this.#begunAt !== undefined;
    this.#begunAt = this.#latest = undefined;
    if (begun) await this.#usage.end(this.#id).catch(() => {});
  }

  async #sample(): Promise<void> {
    const levels: Levels = this.#begunAt === undefined ? {} : await this.#usage.levels(this.#id);
    if (
      levels.cpuPercent === undefined &&
      performance.now() - (this.#begunAt ?? -Infinity) > BEGIN_AGAIN_MS
    ) {
      await this.#usage.begin(this.#id);
      this.#begunAt = performance.now();
    }
    const totals = await this.#usage.totals(this.#id).catch((): Totals => ({}));
    const [before, at] = [this.#latest, performance.now()];
    this.#latest = { at, totals };
    if (!before) return;
    const rate = (name: keyof Totals) => {
      const bytes = totals[name]! - before.totals[name]!;
      // Neither is known, or the VM has started anew.
      return bytes >= 0 ? Math.round((1000 * bytes) / (at - before.at)) : undefined;
    };
    this.samples.push({
      at: new Date().toISOString(),
      ...levels,
      diskRead: rate('diskRead'),
      diskWritten: rate('diskWritten'),
      received: rate('received'),
      sent: rate('sent'),
    });
  }
}
