import { computed, type Signal, signal } from '@preact/signals';
import type { VmSummary } from '../../../../protocol/api/machines.ts';
import type { Failure } from '../../../../protocol/failures/failure.ts';

export type Outcome = 'waiting' | 'running' | 'done' | 'skipped' | Failure;

/** What an action would do with one VM. */
export interface Step {
  readonly vm: VmSummary;
  /** Why it is left out, or else what to know before going on. */
  readonly note?: string | undefined;
  /** Absent for one that is left out. */
  run?(): Promise<Failure | undefined>;
}

/** Runs `work` for each item, a few at a time. */
export async function eachInTurn<T>(items: readonly T[], atOnce: number, work: (item: T) => Promise<void>) {
  const queue = items.values();
  const worker = async () => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: atOnce }, worker));
}

/** One action on many VMs. A failure stops no other. */
export class Batch {
  readonly rows: readonly { readonly step: Step; readonly outcome: Signal<Outcome> }[];
  readonly finished: Promise<void>;
  readonly counts = computed(() => {
    const counts = { waiting: 0, running: 0, done: 0, skipped: 0, failed: 0 };
    for (const { outcome } of this.rows)
      counts[typeof outcome.value === 'string' ? outcome.value : 'failed']++;
    return counts;
  });

  constructor(steps: readonly Step[], atOnce: number) {
    this.rows = steps.map((step) => ({ step, outcome: signal<Outcome>(step.run ? 'waiting' : 'skipped') }));
    // The gateway finishes what has begun, but only this page knows of the rest.
    const holdPage = (event: Event) => this.counts.value.waiting > 0 && event.preventDefault();
    addEventListener('beforeunload', holdPage);
    this.finished = eachInTurn(this.rows, atOnce, async ({ step, outcome }) => {
      if (outcome.value !== 'waiting') return;
      outcome.value = 'running';
      outcome.value = (await step.run?.()) ?? 'done';
    }).finally(() => removeEventListener('beforeunload', holdPage));
  }

  get summary(): string {
    const { waiting, running, done, failed, skipped } = this.counts.value;
    const parts = { done, failed, 'left out': skipped, 'under way': running, waiting };
    return Object.entries(parts)
      .flatMap(([what, count]) => (count > 0 ? `${count} ${what}` : []))
      .join(', ');
  }

  skipRest(): void {
    for (const { outcome } of this.rows) if (outcome.value === 'waiting') outcome.value = 'skipped';
  }
}
