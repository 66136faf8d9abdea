/** The parts that `features.ts` mounts. The panel's code is fetched when it is first opened. */
import type { ComponentType } from 'preact';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { onDemand } from '../on-demand.tsx';
import type { ConsoleProps } from '../props.ts';
import { may } from '../session.ts';
import { visitorPass } from '../sharing/state.ts';
import { filesOpen } from './state.ts';

/** Only a visitor's console knows what the invitation gives. */
const mayHaveFiles = ({ machine }: ConsoleProps) =>
  isVm(machine) ? may(machine, 'files-to-guest') || may(machine, 'files-from-guest') : !!visitorPass.value;

const opener = (choose: (parts: typeof import('./openers.tsx')) => ComponentType<ConsoleProps>) =>
  onDemand<ConsoleProps>(async () => choose(await import('./openers.tsx')), mayHaveFiles);

export const fileParts = {
  button: opener((parts) => parts.FilesButton),
  dropTarget: opener((parts) => parts.DropTarget),
  pane: onDemand<ConsoleProps>(
    async () => (await import('./files-pane.tsx')).FilesPane,
    ({ console }) => filesOpen(console).value,
  ),
};
