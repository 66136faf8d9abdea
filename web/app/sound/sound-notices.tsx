import { Mic, MicOff, VolumeX } from 'lucide-preact';
import { useEffect, useState } from 'preact/hooks';
import type { ConsoleProps } from '../props.ts';
import { Button } from '../ui/button.tsx';
import { ScreenNotice, ScreenNotices } from '../ui/screen-notice.tsx';
import { useChanges } from '../ui/use-changes.ts';

/** The guest chooses when the question appears, and must not be able to slip it under a click. */
const ARMING_MS = 700;

export function SoundNotices({ console }: ConsoleProps) {
  const { blocked } = useChanges(console.sound);
  const microphone = useChanges(console.microphone);
  const { state } = microphone;
  const [declined, setDeclined] = useState(false);
  useEffect(() => {
    if (state !== 'wanted') setDeclined(state !== 'idle');
  }, [state]);

  const answer = (allowed: boolean) => {
    setDeclined(!allowed);
    microphone.allowed = allowed;
    console.focus();
  };

  return (
    <ScreenNotices>
      {state === 'wanted' && !declined && <Question supported={microphone.supported} onAnswer={answer} />}
      {(state === 'starting' || state === 'live') && (
        <ScreenNotice
          icon={Mic}
          live={state === 'live'}
          message={state === 'live' ? 'Microphone on' : 'Opening the microphone'}
        >
          <Button onClick={() => answer(false)}>Stop</Button>
        </ScreenNotice>
      )}
      {blocked && (
        <ScreenNotice icon={VolumeX} message="The guest is playing sound.">
          {/* Any click on the page lets the browser play. */}
          <Button onClick={() => console.focus()}>Listen</Button>
        </ScreenNotice>
      )}
    </ScreenNotices>
  );
}

function Question({ supported, onAnswer }: { supported: boolean; onAnswer(allowed: boolean): void }) {
  const [armed, setArmed] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setArmed(true), ARMING_MS);
    return () => clearTimeout(timer);
  }, []);

  return (
    <ScreenNotice
      icon={MicOff}
      message={
        supported ? 'The guest wants a microphone.' : 'The guest wants a microphone, which needs HTTPS.'
      }
    >
      {supported && (
        <Button variant="primary" disabled={!armed} onClick={() => onAnswer(true)}>
          Allow
        </Button>
      )}
      <Button onClick={() => onAnswer(false)}>Not now</Button>
    </ScreenNotice>
  );
}
