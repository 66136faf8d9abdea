import { Play, TriangleAlert, Wrench } from 'lucide-preact';
import { useState } from 'preact/hooks';
import type { Cure } from '../../../protocol/virtualbox/api.ts';
import { isLive, isStopped } from '../../../protocol/virtualbox/states.ts';
import { detailsHref } from '../routes.ts';
import { may } from '../session.ts';
import { Button, type ButtonVariant } from '../ui/button.tsx';
import { Progress } from '../ui/progress.tsx';
import { Callout } from '../ui/status.tsx';
import type { VmProps } from './mounts.tsx';
import { applyCure, power, startEnablesDisplay, startWithConsole } from './power.ts';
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

export function CureButton({
  vm,
  cure,
  variant,
}: VmProps & { cure: Cure | undefined; variant?: ButtonVariant }) {
  if (!cure || !may(vm, 'administer')) return null;
  return (
    <Button icon={Wrench} variant={variant} disabled={isBusy(vm)} onClick={() => applyCure(vm, cure)}>
      {cure.label}
    </Button>
  );
}

export function Exposure({ vm, onDismiss }: VmProps & { onDismiss?(): void }) {
  if (!vm.warning) return null;
  const { message, nextStep, cure } = vm.warning;
  return (
    <Callout tone="warning" message={message} nextStep={nextStep}>
      <CureButton vm={vm} cure={cure} />
      {onDismiss && (
        <Button variant="ghost" onClick={onDismiss}>
          Dismiss
        </Button>
      )}
    </Callout>
  );
}

export function CardNotices({ vm }: VmProps) {
  if (isBusy(vm)) return <TaskProgress vm={vm} />;
  const { reason, cure } = vm.console;
  return (
    <>
      {vm.state === 'inaccessible' && <p class="muted small">{reason}</p>}
      {isLive(vm.state) && <CureButton vm={vm} cure={cure} />}
      {vm.warning && (
        <a class="vm-warning small" href={detailsHref(vm.id)} title={vm.warning.message}>
          <TriangleAlert />
          Open to the network, no password
        </a>
      )}
    </>
  );
}

export function ConsoleWarning({ vm }: VmProps) {
  const [dismissed, setDismissed] = useState(false);
  return vm.console.available && !dismissed && <Exposure vm={vm} onDismiss={() => setDismissed(true)} />;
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
