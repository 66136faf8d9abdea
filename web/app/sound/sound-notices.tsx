import { Mic, MicOff, VolumeX } from 'lucide-preact';
import { useEffect, useState } from 'preact/hooks';
import type { SliceProps } from '../slice.ts';
import { Button } from '../ui/button.tsx';
import { useChanges } from '../ui/use-changes.ts';
import './sound.css';

/** The guest chooses when the question appears, and must not be able to slip it under a click. */
const ARMING_MS = 700;

/** Over the screen, not above it: a new row would resize a guest that follows the window, and end its recording. */
export function SoundNotices({ console }: SliceProps) {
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
    <div class="sound-notices" aria-live="polite">
      {state === 'wanted' && !declined && <Question supported={microphone.supported} onAnswer={answer} />}
      {(state === 'starting' || state === 'live') && (
        <div class={`sound-notice ${state}`}>
          <Mic />
          <p>{state === 'live' ? 'Microphone on' : 'Opening the microphone'}</p>
          <Button onClick={() => answer(false)}>Stop</Button>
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

function Question({ supported, onAnswer }: { supported: boolean; onAnswer(allowed: boolean): void }) {
  const [armed, setArmed] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setArmed(true), ARMING_MS);
    return () => clearTimeout(timer);
  }, []);

  return (
    <div class="sound-notice">
      <MicOff />
      <p>The guest wants a microphone{supported ? '.' : ', which needs HTTPS.'}</p>
      {supported && (
        <Button variant="primary" disabled={!armed} onClick={() => onAnswer(true)}>
          Allow
        </Button>
      )}
      <Button onClick={() => onAnswer(false)}>Not now</Button>
    </div>
  );
}
