import { Mic, MicOff, VolumeX } from 'lucide-preact';
import { useEffect, useState } from 'preact/hooks';
import type { SliceProps } from '../slice.ts';
import { Button } from '../ui/button.tsx';
import { useChanges } from '../ui/use-changes.ts';
import './sound.css';

/** Over the screen, not above it: a new row would resize a guest that follows the window, and end its recording. */
export function SoundNotices({ console }: SliceProps) {
  const { blocked } = useChanges(console.sound);
  const microphone = useChanges(console.microphone);
  const { state } = microphone;
  const [declined, setDeclined] = useState(false);
  useEffect(() => {
    if (state !== 'wanted') setDeclined(state !== 'idle');
  }, [state]);

  const answer = (allowed: boolean) => () => {
    setDeclined(!allowed);
    microphone.allowed = allowed;
    console.focus();
  };

  return (
    <div class="sound-notices" aria-live="polite">
      {state === 'wanted' && !declined && (
        <div class="sound-notice">
          <MicOff />
          <p>
            {microphone.supported
              ? 'The guest wants a microphone.'
              : 'The guest wants a microphone, which needs HTTPS.'}
          </p>
          {microphone.supported && (
            <Button variant="primary" onClick={answer(true)}>
              Allow
            </Button>
          )}
          <Button onClick={answer(false)}>Not now</Button>
        </div>
      )}
      {(state === 'starting' || state === 'live') && (
        <div class={`sound-notice ${state}`}>
          <Mic />
          <p>{state === 'live' ? 'Microphone on' : 'Opening the microphone'}</p>
          <Button onClick={answer(false)}>Stop</Button>
        </div>
      )}
      {blocked && (
        <div class="sound-notice">
          <VolumeX />
          <p>The guest is playing sound.</p>
          {/* Any click on the page lets the browser play. */}
          <Button onClick={() => console.focus()}>Listen</Button>
        </div>
      )}
    </div>
  );
}
