import type { ConsoleProps } from '../props.ts';
import { request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/status.tsx';
import { useAttempt } from '../use-attempt.tsx';

interface Props extends ConsoleProps {
  presence: 'absent' | 'off';
  onChanged(): Promise<unknown>;
}

/** Why nothing that is sent would reach the guest. */
export function PresenceAdvice({ console, machine, presence, onChanged }: Props) {
  const { busy, alert, run } = useAttempt();
  if (presence === 'absent') {
    return (
      <Callout
        tone="warning"
        message="The guest has no shared clipboard."
        nextStep="That needs the Guest Additions, and someone logged on to a desktop."
      />
    );
  }
  const message = "The VM's settings keep this computer's copies from the guest.";
  if (!console.can('administer')) {
    return (
      <Callout tone="warning" message={message} nextStep="Ask its administrator to share its clipboard." />
    );
  }
  const turnOn = async () => {
    await request('POST /api/machines/:id/clipboard', { id: machine.id, query: { wait: 'true' } });
    await onChanged();
  };
  return (
    <>
      <Callout tone="warning" message={message}>
        <Button busy={busy} onClick={() => run(turnOn)}>
          Share the clipboard both ways
        </Button>
      </Callout>
      {alert}
    </>
  );
}
