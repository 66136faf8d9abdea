export type { MachineSummary } from '../api/machines.ts';
