import { Play } from 'lucide-preact';
import { isLive, isStopped } from '../../../protocol/virtualbox/states.ts';
import { may } from '../session.ts';
import { Button } from '../ui/button.tsx';
import { Progress } from '../ui/progress.tsx';
import { CardWarning, CureButton } from './cures.tsx';
import type { VmProps } from './mounts.tsx';
import { power, startEnablesDisplay, startWithConsole } from './power.ts';
import { isBusy } from './tasks.ts';
import { useCloseWatch } from './use-close-watch.ts';

export function TaskProgress({ vm: { task } }: VmProps) {
  if (task?.status !== 'running') return null;
  return (
    <div class="vm-task">
      <span class="small muted">
        {task.label}… {task.percent !== undefined && `${task.percent}%`}
      </span>
      <Progress label={task.label} percent={task.percent} />
    </div>
  );
}

export function CardNotices({ vm }: VmProps) {
  if (isBusy(vm)) return <TaskProgress vm={vm} />;
  const { reason, cure } = vm.console;
  return (
    <>
      {vm.state === 'inaccessible' && <p class="muted small">{reason}</p>}
      {isLive(vm.state) && !vm.console.available && <CureButton vm={vm} cure={cure} />}
      <CardWarning vm={vm} />
    </>
  );
}

/** Says why the picture stands still. It lies over the screen, so that the screen does not move. */
export function ConsoleBanner({ vm }: VmProps) {
  if (!vm.console.available || !(isBusy(vm) || vm.state === 'paused')) return null;
  return (
    <div class="vm-banner row">
      {isBusy(vm) ? (
        <TaskProgress vm={vm} />
      ) : (
        <>
          <span class="grow">The VM is paused.</span>
          <Button icon={Play} disabled={!may(vm, 'power')} onClick={() => power(vm, 'resume')}>
            Resume
          </Button>
        </>
      )}
    </div>
  );
}

/** Under the reason why there is no console. */
export function Remedies({ vm }: VmProps) {
  useCloseWatch(vm.id);
  if (isBusy(vm)) return <TaskProgress vm={vm} />;
  const { cure } = vm.console;
  if (!isStopped(vm.state) || !may(vm, 'power')) return <CureButton vm={vm} cure={cure} variant="primary" />;
  const enables = startEnablesDisplay(vm);
  return (
    <>
      {!enables && <CureButton vm={vm} cure={cure} variant="primary" />}
      <Button
        variant={cure && !enables ? 'secondary' : 'primary'}
        icon={Play}
        onClick={() => startWithConsole(vm)}
      >
        {enables ? 'Enable and start' : 'Start'}
      </Button>
    </>
  );
}
