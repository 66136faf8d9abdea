import type { MachineSummary } from '../../../protocol/api/machines.ts';
import type { HostSummary } from '../../../protocol/api/virtualbox.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { may } from '../session.ts';

export const mayCloneOrDelete = (machine: MachineSummary): boolean =>
  isVm(machine) && may(machine, 'configure') && may(machine, 'create');

export const administersHost = ({ permissions }: HostSummary): boolean =>
  permissions?.includes('administer') === true;

export const mayChangeHost = ({ permissions }: HostSummary): boolean =>
  permissions?.includes('configure') === true;
