import { type LucideIcon, Pause, Play, Power, RotateCcw, Save, Trash2, Unplug } from 'lucide-preact';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { PowerRequest } from '../../../protocol/api/virtualbox.ts';
import type { PowerAction } from '../../../protocol/virtualbox/states.ts';
import { ApiError } from '../request.ts';
import { may } from '../session.ts';
import { confirm } from '../ui/confirm.tsx';
import { toast } from '../ui/toast.tsx';
import { attempt, findVm, run, toastFailure } from './tasks.ts';

interface Command {
  readonly label: string;
  readonly icon: LucideIcon;
  readonly description?: string;
  /** What may be lost. A command that has this asks first. */
  readonly risk?: string;
  readonly danger?: boolean;
}

export const POWER_COMMANDS: Record<PowerAction, Command> = {
  start: { label: 'Start headless', icon: Play, description: 'With its settings as they are' },
  pause: { label: 'Pause', icon: Pause },
  resume: { label: 'Resume', icon: Play },
  save: { label: 'Save state', icon: Save, description: 'Stop now, and carry on at the next start' },
  shutdown: {
    label: 'Shut down',
    icon: Power,
    description: 'Press the ACPI power button',
    risk: 'The guest is asked to shut down, and may close programs that have unsaved work.',
  },
  reset: {
    label: 'Reset',
    icon: RotateCcw,
    risk: 'The guest restarts at once. Whatever it has not written to disk is lost.',
    danger: true,
  },
  poweroff: {
    label: 'Power off',
    icon: Unplug,
    risk: 'This pulls the plug. Whatever the guest has not written to disk is lost.',
    danger: true,
  },
  discard: {
    label: 'Discard saved state',
    icon: Trash2,
    risk: 'The guest next starts as after a power cut. Whatever it had not written to disk is lost.',
    danger: true,
  },
};

const sendPower = (vm: VmSummary, body: PowerRequest): Promise<boolean> =>
  run(vm, 'POST /api/machines/:id/power', { body });

export async function power(vm: VmSummary, action: PowerAction): Promise<void> {
  const { label, risk, danger = false } = POWER_COMMANDS[action];
  if (risk && !(await confirm({ title: `${label} “${vm.name}”?`, message: risk, action: label, danger })))
    return;
  if ((await sendPower(vm, { action })) && action === 'shutdown') {
    toast({
      level: 'info',
      message: `${vm.name} was asked to shut down.`,
      nextStep: 'A guest may ignore that.',
    });
  }
}

export const startEnablesDisplay = (vm: VmSummary): boolean =>
  vm.console.cure?.withStart === true && may(vm, 'administer');

/** For the console's page, which shows how the task has failed. Only a refusal to begin it is left to tell. */
export async function startWithConsole(vm: VmSummary): Promise<void> {
  const failure = await attempt(vm, 'POST /api/machines/:id/power', {
    body: { action: 'start', withConsole: true },
  });
  if (failure instanceof ApiError && findVm(vm.id)?.state !== 'starting') toastFailure(vm, failure);
}
