import type { VmSummary } from '../../../protocol/api/machines.ts';

export interface VmProps {
  readonly vm: VmSummary;
}
