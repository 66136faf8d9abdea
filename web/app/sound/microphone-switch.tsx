import type { MicrophoneState } from '../../console/index.ts';
import type { ConsoleProps } from '../props.ts';
import { Switch } from '../ui/fields.tsx';
import { useChanges } from '../ui/use-changes.ts';

const HINTS: Record<MicrophoneState, string> = {
  idle: 'Used only while the guest records.',
  wanted: 'The guest is recording, and hears nothing.',
  starting: 'Waiting for the browser.',
  live: 'The guest hears you.',
  taken: "The guest hears another viewer's microphone.",
};

export function MicrophoneSwitch({ console }: ConsoleProps) {
  const microphone = useChanges(console.microphone);
  if (!microphone.available) {
    return <p class="muted small">VirtualBox does not pass a microphone on to the guest.</p>;
  }
  return (
    <Switch
      label="Allow the microphone"
      hint={
        microphone.supported
          ? HINTS[microphone.state]
          : 'Browsers give it only to pages on HTTPS or localhost.'
      }
      checked={microphone.allowed}
      disabled={!microphone.supported}
      onChange={(on) => {
        microphone.allowed = on;
      }}
    />
  );
}
