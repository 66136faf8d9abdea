import { Play } from 'lucide-preact';
import { labelOf } from '../../../protocol/virtualbox/events.ts';
import { isLive, isStopped } from '../../../protocol/virtualbox/states.ts';
import { CardIncident } from '../events/incident.tsx';
import { DISKS_LOCKED, UnlockButton } from '../passwords/unlock-button.tsx';
import { may } from '../session.ts';
import { Button } from '../ui/button.tsx';
import { CardWarning, CureButton } from './cures.tsx';
import { power, startEnablesDisplay, startWithConsole } from './power.ts';
import { CardFailure, TaskFailure, TaskProgress } from './task-notices.tsx';
import { isBusy } from './tasks.ts';
import type { VmProps } from './vm-props.ts';

export function CardNotices({ vm }: VmProps) {
  if (isBusy(vm)) return <TaskProgress vm={vm} />;
  const { reason, cure } = vm.console;
  return (
    <>
      {vm.awaitsPasswords && <UnlockButton vm={vm} />}
      {vm.state === 'inaccessible' && !vm.awaitsPasswords && <p class="muted small">{reason}</p>}
      {isLive(vm.state) && !vm.console.available && <CureButton vm={vm} cure={cure} />}
      {vm.state !== 'inaccessible' && <CardIncident vm={vm} />}
      <CardFailure vm={vm} />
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
      ) : vm.awaitsPasswords ? (
        <>
          <span class="grow">{DISKS_LOCKED}</span>
          <UnlockButton vm={vm} variant="primary" />
        </>
      ) : (
        <>
          <span class="grow">{vm.incident ? `${labelOf(vm.incident.kind)}.` : 'The VM is paused.'}</span>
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
  if (isBusy(vm)) return <TaskProgress vm={vm} />;
  if (vm.awaitsPasswords) return <UnlockButton vm={vm} variant="primary" />;
  const { cure } = vm.console;
  if (!isStopped(vm.state) || !may(vm, 'power')) return <CureButton vm={vm} cure={cure} variant="primary" />;
  const enables = startEnablesDisplay(vm);
  return (
    <>
      <TaskFailure vm={vm} />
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
