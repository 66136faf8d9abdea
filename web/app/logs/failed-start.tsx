import type { Task } from '../../../protocol/api/tasks.ts';
import { type FaultySetting, settingAtFault } from '../../../protocol/virtualbox/start-failure.ts';
import { detailsHref } from '../routes.ts';
import { may } from '../session.ts';
import { useRequest } from '../use-request.tsx';
import type { VmProps } from '../virtualbox/vm-props.ts';
import './logs.css';

const LINKS: Record<FaultySetting, string> = {
  storage: 'Open its storage',
  network: 'Open its network settings',
  serial: 'Open its serial ports',
  usb: 'Open its USB settings',
  folders: 'Open its shared folders',
  video: 'Open its video settings',
  system: 'Open its system settings',
};

type Props = VmProps & { task: Task };

/** The line of the log that explains why a start has failed. */
export function FailureLine({ vm: { id }, task }: Props) {
  const line = useRequest('GET /api/machines/:id/log/failure', { id }, task.id).value?.line;
  return (
    line && (
      <a class="log-quote" href={`${detailsHref(id, 'log')}?line=${line.number}`}>
        <span class="small">VBox.log, line {line.number}</span>
        <code>{line.text}</code>
      </a>
    )
  );
}

export function SettingLink({ vm, task }: Props) {
  const setting = task.error && settingAtFault(task.error);
  if (!setting || !may(vm, 'configure')) return null;
  const href =
    setting === 'storage'
      ? detailsHref(vm.id, setting)
      : `${detailsHref(vm.id, 'settings')}?section=${setting}`;
  return (
    <a class="button secondary" href={href}>
      {LINKS[setting]}
    </a>
  );
}
