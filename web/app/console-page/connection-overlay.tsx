import { MonitorOff, Unplug } from 'lucide-preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { isPassing, isStopped } from '../../../protocol/virtualbox/states.ts';
import { describeState } from '../machines/state.ts';
import type { ConsoleProps } from '../props.ts';
import { Slot } from '../slots.tsx';
import { Button } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { type Account, CredentialsDialog } from './credentials-dialog.tsx';
import { lookOf } from './failures.ts';
import type { Connection } from './use-connection.ts';

interface OverlayProps extends ConsoleProps {
  connection: Connection;
}

/** Lies over the last picture whenever the console is not live, and says why and what can be done. */
export function ConnectionOverlay(props: OverlayProps) {
  const { console, machine, connection } = props;
  const { state } = useChanges(console, 'statechange');
  /** While set, the person is asked for credentials. */
  const [refusal, setRefusal] = useState<Failure>();
  const [account, setAccount] = useState<Account>({ username: machine.username ?? '', domain: '' });

  useLayoutEffect(
    () =>
      console.on('statechange', (now) => {
        if (now !== 'connecting')
          setRefusal(console.failure?.code === 'logon-refused' ? console.failure : undefined);
      }),
    [console],
  );

  if (state === 'connected') return null;
  const stopAsking = (typed: Account) => {
    setAccount(typed);
    setRefusal(undefined);
    if (console.state === 'connecting') connection.disconnect();
  };
  return (
    <div class="connection-overlay">
      {refusal && machine.console.available ? (
        <CredentialsDialog
          machineName={machine.name}
          account={account}
          refusal={refusal}
          busy={state === 'connecting'}
          onSubmit={(credentials) => connection.connect({ credentials })}
          onClose={stopAsking}
        />
      ) : (
        <Explanation {...props} askForCredentials={setRefusal} />
      )}
    </div>
  );
}

type ExplanationProps = OverlayProps & { askForCredentials(refusal: Failure): void };

function Explanation(props: ExplanationProps) {
  const { console, machine, connection } = props;
  const { state, failure } = useChanges(console, 'statechange');
  if (!machine.console.available) return <Unavailable {...props} />;
  if (failure && state === 'reconnecting') return <Reconnecting {...props} failure={failure} />;
  if (failure) return <Failed {...props} failure={failure} />;
  if (state === 'connecting') {
    return (
      <div class="after-a-moment">
        <EmptyState title={`Connecting to ${machine.name}`}>
          <Button onClick={() => connection.disconnect()}>Cancel</Button>
        </EmptyState>
      </div>
    );
  }
  return (
    <EmptyState icon={Unplug} title="Disconnected" nextStep="Closing a console does not stop its machine.">
      <Button variant="primary" onClick={() => connection.connect()}>
        Connect
      </Button>
    </EmptyState>
  );
}

function Unavailable({ machine, connection }: OverlayProps) {
  const { state, console } = machine;
  const passing = isPassing(state);
  const steps = [
    isVm(machine) && machine.console.nextStep,
    (state !== 'unknown' || !connection.waitsToBeAsked) && 'The console will open here by itself.',
  ];
  return (
    <EmptyState
      icon={passing ? undefined : MonitorOff}
      tone={passing || isStopped(state) ? 'neutral' : 'warning'}
      title={passing ? describeState(machine).label : 'No console'}
      message={console.reason}
      nextStep={steps.filter(Boolean).join(' ')}
      alert
    >
      <Slot name="remedies" machine={machine} />
    </EmptyState>
  );
}

function Reconnecting({ console, connection, failure }: OverlayProps & { failure: Failure }) {
  const { retryAt } = useChanges(console, 'statechange');
  const seconds = useSecondsUntil(retryAt);
  return (
    <EmptyState
      tone="warning"
      title="Reconnecting"
      message={failure.message}
      nextStep={failure.nextStep}
      alert
    >
      <p class="countdown" role="timer">
        {seconds > 0 ? `Next attempt in ${seconds} s` : 'Trying now…'}
      </p>
      <Button variant="primary" onClick={() => console.retryNow()}>
        Try now
      </Button>
      <Button onClick={() => connection.disconnect()}>Cancel</Button>
    </EmptyState>
  );
}

function useSecondsUntil(time = 0): number {
  const [ticks, setTicks] = useState(0);
  const leftMs = time - Date.now();
  useLayoutEffect(() => {
    const timer = leftMs > 0 ? setTimeout(() => setTicks(ticks + 1), leftMs % 1000 || 1000) : undefined;
    return () => clearTimeout(timer);
  });
  return Math.ceil(leftMs / 1000);
}

function Failed({
  machine,
  connection,
  failure,
  askForCredentials,
}: ExplanationProps & { failure: Failure }) {
  const { code, message, nextStep, consent } = failure;
  const { icon, title, accept = 'Accept the risk' } = lookOf(code);
  const refused = code === 'logon-refused';
  const curable = isVm(machine) && machine.console.cure !== undefined;
  const wasCurable = useRef(curable);
  useLayoutEffect(() => {
    if (wasCurable.current && !curable) connection.connect();
    wasCurable.current = curable;
  }, [connection, curable]);

  async function acceptRisk() {
    const warning =
      'If someone stands between the gateway and the machine, they will see its screen, your keys and your password. Go on only if you know the cause.';
    if (await confirm({ title: `${accept}?`, message: warning, action: accept, danger: true }))
      connection.connect({ consent });
  }

  return (
    <EmptyState
      icon={icon}
      tone={consent ? 'warning' : 'danger'}
      title={title}
      message={message}
      nextStep={nextStep}
      alert
    >
      {refused && (
        <Button variant="primary" onClick={() => askForCredentials(failure)}>
          Enter credentials
        </Button>
      )}
      {curable && <Slot name="remedies" machine={machine} />}
      <Button variant={refused || curable ? 'secondary' : 'primary'} onClick={() => connection.connect()}>
        Connect again
      </Button>
      {consent !== undefined && <Button onClick={acceptRisk}>{accept}…</Button>}
    </EmptyState>
  );
}
