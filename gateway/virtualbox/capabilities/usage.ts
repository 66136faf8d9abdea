import type { UsageSample } from '../../../protocol/api/usage.ts';

export type Levels = Pick<UsageSample, 'cpuPercent' | 'memoryBytes' | 'guestMemoryBytes'>;
/** Bytes so far, counted from any moment. */
export type Totals = Pick<UsageSample, 'diskRead' | 'diskWritten' | 'received' | 'sent'>;

/** Each takes a VM's UUID, or undefined for the host itself. */
export interface Usage {
  /** Has VirtualBox measure the levels, which it then knows within a few seconds. */
  begin(id: string | undefined): Promise<void>;
  end(id: string | undefined): Promise<void>;
  levels(id: string | undefined): Promise<Levels>;
  totals(id: string | undefined): Promise<Totals>;
}
