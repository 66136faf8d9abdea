import type { MachineSummary, VmSummary } from '../api/machines.ts';

export const isVm = (machine: MachineSummary): machine is VmSummary => machine.kind === 'virtualbox';
