import { Volume1, Volume2, VolumeX } from 'lucide-preact';
import { useLayoutEffect } from 'preact/hooks';
import { preference } from '../preferences.ts';
import type { ConsoleProps } from '../props.ts';
import { Slider, Switch } from '../ui/fields.tsx';
import { Panel } from '../ui/popover.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useCan, useOffers } from '../use-can.ts';
import { MicrophoneSwitch } from './microphone-switch.tsx';

const mutedChoice = preference('sound.muted', false);
const volumeChoice = preference(
  'sound.volume',
  1,
  (value) => typeof value === 'number' && value >= 0 && value <= 1,
);

export function SoundMenu({ console, machine }: ConsoleProps) {
  const sound = useChanges(console.sound);
  const { state: microphone } = useChanges(console.microphone);
  const { state } = useChanges(console, 'statechange');
  const [muted, volume] = [mutedChoice.get(machine.id), volumeChoice.get(machine.id)];
  useLayoutEffect(() => {
    sound.muted = muted;
    sound.volume = volume;
  }, [sound, muted, volume]);
  const speaks = useCan(console, 'microphone');
  if (!useOffers({ console, machine }, 'sound') && !speaks) return null;

  const icon = muted || volume === 0 ? VolumeX : volume < 0.5 ? Volume1 : Volume2;
  const activity = sound.blocked ? 'warning' : sound.playing ? 'success' : undefined;
  return (
    <Panel
      icon={icon}
      label="Sound"
      indicator={microphone === 'live' ? 'danger' : activity}
      disabled={state !== 'connected'}
    >
      {!sound.available && <p class="muted">This machine's server has no sound.</p>}
      {sound.available && console.can('sound') && (
        <>
          <Switch label="Mute" checked={muted} onChange={(on) => mutedChoice.set(on, machine.id)} />
          <Slider
            label="Volume"
            min={0}
            max={100}
            value={Math.round(volume * 100)}
            disabled={muted}
            onChange={(percent) => volumeChoice.set(percent / 100, machine.id)}
          />
        </>
      )}
      {machine.kind === 'virtualbox' && sound.available && !sound.playing && !muted && (
        <p class="muted small">
          Nothing is playing. A VM has sound only with audio output on in its settings.
        </p>
      )}
      {sound.available && speaks && <MicrophoneSwitch console={console} machine={machine} />}
    </Panel>
  );
}
