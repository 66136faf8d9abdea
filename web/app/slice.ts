import type { MachineSummary } from '../../protocol/relay/machine.ts';
import type { VrdpConsole } from '../console/index.ts';

/** What the console page gives each feature's component. */
export interface SliceProps {
  readonly console: VrdpConsole;
  readonly machine: MachineSummary;
}
