import { MousePointer2 } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { FramePainter } from '../../console/index.ts';
import { ApiError } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/status.tsx';
import { Controls } from './controls.tsx';
import { Player, type PlayerSource } from './player.ts';

/** A tab that comes back into sight goes on where it was. */
const LONGEST_STEP_MS = 250;

interface PlayerViewProps {
  source: PlayerSource;
  startedAt: number;
  /** Under the controls. */
  children(player: Player): ComponentChildren;
}

/** Plays one recording for as long as it is mounted: key it by that. */
export function PlayerView({ source, startedAt, children }: PlayerViewProps) {
  const frame = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const [player, setPlayer] = useState<Player>();
  const [size, setSize] = useState<Size>({ width: 16, height: 9 });

  useLayoutEffect(() => {
    const screen = canvas.current!;
    const painter = new FramePainter(screen);
    const created = new Player(source, async (messages) => {
      if ((await painter.paint(messages)).resized) setSize({ width: screen.width, height: screen.height });
    });
    setPlayer(created);
    void created.seek(0);
    return () => painter.close();
  }, [source]);

  const playing = player?.playing.value;
  useLayoutEffect(() => {
    if (!playing) return undefined;
    let last = performance.now();
    let request = requestAnimationFrame(function step() {
      const now = performance.now();
      void player.advance(Math.min(now - last, LONGEST_STEP_MS));
      last = now;
      request = requestAnimationFrame(step);
    });
    return () => cancelAnimationFrame(request);
  }, [player, playing]);

  return (
    <div ref={frame} class="player">
      <div class="player-stage" aria-busy={player?.seeking.value ?? true}>
        <div class="player-screen" style={{ '--shape': size.width / size.height }}>
          <canvas ref={canvas} data-screen width={0} height={0} role="img" aria-label="The recorded screen" />
          {player && <RecordedPointer player={player} size={size} />}
        </div>
      </div>
      {player && (
        <Controls player={player} durationMs={source.durationMs} startedAt={startedAt} frame={frame} />
      )}
      {player && <Trouble player={player} />}
      {player && children(player)}
    </div>
  );
}

function RecordedPointer({ player, size }: { player: Player; size: Size }) {
  const pointer = player.pointer.value;
  if (!pointer) return null;
  const style = { left: `${(100 * pointer.x) / size.width}%`, top: `${(100 * pointer.y) / size.height}%` };
  return <MousePointer2 class="player-pointer" style={style} />;
}

function Trouble({ player }: { player: Player }) {
  const failure = player.failure.value;
  if (failure === undefined) {
    return player.damaged.value ? (
      <Callout
        tone="warning"
        alert
        message="The file is damaged here."
        nextStep="Playing goes on at the next whole picture."
      />
    ) : null;
  }
  const { message, nextStep } =
    failure instanceof ApiError
      ? failure
      : {
          message: `This part cannot be played: ${(failure as Error).message}`,
          nextStep: 'Move to another moment.',
        };
  return (
    <Callout tone="danger" message={message} nextStep={nextStep}>
      <Button onClick={() => player.seek(player.position.value)}>Try again</Button>
    </Callout>
  );
}
