import { Maximize, Minimize, Pause, Play } from 'lucide-preact';
import type { RefObject } from 'preact';
import { formatMoment } from '../times.ts';
import { IconButton } from '../ui/button.tsx';
import { singleClick } from '../ui/single-click.ts';
import { toastErrorOf } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { formatDuration } from './format.ts';
import type { Player } from './player.ts';
import '../ui/fields.css';

const SPEEDS = [0.5, 1, 2, 4, 8, 16];
const STEP_MS: Record<string, number> = {
  ArrowLeft: -5000,
  ArrowDown: -5000,
  ArrowRight: 5000,
  ArrowUp: 5000,
  PageDown: -60_000,
  PageUp: 60_000,
};

interface TimelineProps {
  player: Player;
  durationMs: number;
  startedAt: number;
}

const toggle = (player: Player) => (player.playing.value ? player.pause() : player.play());

export function Controls({ frame, ...timeline }: TimelineProps & { frame: RefObject<HTMLElement | null> }) {
  const { player } = timeline;
  const playing = player.playing.value;
  const { fullscreenEnabled, fullscreenElement } = useChanges(document, 'fullscreenchange');
  const switchFullScreen = () =>
    fullscreenElement ? document.exitFullscreen() : frame.current!.requestFullscreen();
  return (
    <div class="player-controls">
      <IconButton
        icon={playing ? Pause : Play}
        label={playing ? 'Pause' : 'Play'}
        onClick={singleClick(() => toggle(player))}
      />
      <Timeline {...timeline} />
      <select
        class="input"
        aria-label="Speed"
        value={player.speed.value}
        onChange={({ currentTarget }) => {
          player.speed.value = Number(currentTarget.value);
        }}
      >
        {SPEEDS.map((speed) => (
          <option key={speed} value={speed}>
            {speed}×
          </option>
        ))}
      </select>
      {fullscreenEnabled && (
        <IconButton
          icon={fullscreenElement ? Minimize : Maximize}
          label={fullscreenElement ? 'Exit full screen' : 'Full screen'}
          onClick={singleClick(() => switchFullScreen().catch(toastErrorOf('full screen')))}
        />
      )}
    </div>
  );
}

/** Apart, because it alone is drawn anew for each frame. */
function Timeline({ player, durationMs, startedAt }: TimelineProps) {
  const position = player.position.value;
  const [elapsed, whole] = [formatDuration(position), formatDuration(durationMs)];

  function onKeyDown(event: KeyboardEvent) {
    const step = STEP_MS[event.key];
    if (event.altKey || (step === undefined && event.key !== ' ')) return;
    event.preventDefault();
    if (step === undefined) toggle(player);
    else void player.seek(player.position.value + step);
  }
  return (
    <>
      <input
        class="slider"
        type="range"
        aria-label="Position"
        aria-valuetext={`${elapsed} of ${whole}`}
        max={durationMs}
        value={position}
        onInput={({ currentTarget }) => player.seek(currentTarget.valueAsNumber)}
        onKeyDown={onKeyDown}
      />
      <span class="player-time">
        {elapsed} / {whole}
      </span>
      <span class="player-clock muted">{formatMoment(startedAt + position)}</span>
    </>
  );
}
