import type { MachineSummary } from '../../protocol/api/machines.ts';
import type { HostSummary } from '../../protocol/api/virtualbox.ts';
import type { VrdpConsole } from '../console/index.ts';

/** What the list and the details page give each feature's component. */
export interface MachineProps {
  readonly machine: MachineSummary;
}

/** What the console page gives each feature's component. */
export interface ConsoleProps extends MachineProps {
  readonly console: VrdpConsole;
}

/** What the list gives each action on several machines. */
export interface SelectionProps {
  readonly machines: readonly MachineSummary[];
}

export interface HostProps {
  readonly host: HostSummary;
}

/** What the list gives each action on a group. */
export interface GroupProps {
  /** As VirtualBox writes it: `/Class/Row 1`. */
  readonly group: string;
  /** Its host's id, where there are several. */
  readonly host: string | undefined;
  readonly title: string;
}
