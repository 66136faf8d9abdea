import { ArrowLeftToLine, ArrowRightToLine } from 'lucide-preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { badVideoPart } from '../../../../protocol/failures/recording.ts';
import { ApiError } from '../../request.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { download } from '../../ui/download.ts';
import { Select, TextField } from '../../ui/fields.tsx';
import { Progress } from '../../ui/progress.tsx';
import { toast } from '../../ui/toast.tsx';
import { useAttempt } from '../../use-attempt.tsx';
import { formatDuration, parseDuration } from '../format.ts';
import type { Player, PlayerSource } from '../player.ts';
import { makeVideo, type VideoProgress } from './make-video.ts';

const SPEEDS = ['1', '2', '4', '8', '16'].map((value) => ({ value, label: `${value}×` }));

interface ExportFormProps {
  player: Player;
  source: PlayerSource;
  name: string;
  startedAt: number;
}

/** Stays beside the player, in which one looks for the part's ends. Leaving it cancels the export. */
export function ExportForm({ player, source, name, startedAt }: ExportFormProps) {
  const whole = formatDuration(source.durationMs);
  const [from, setFrom] = useState(formatDuration(0));
  const [to, setTo] = useState(whole);
  const [speed, setSpeed] = useState('1');
  const [progress, setProgress] = useState<VideoProgress>();
  const { busy, alert, run } = useAttempt();
  const running = useRef<AbortController>(undefined);
  const cancel = () => running.current?.abort();
  const position = () => formatDuration(player.position.peek());
  useLayoutEffect(() => cancel, []);

  async function save() {
    const [fromMs, end] = [parseDuration(from), parseDuration(to)];
    // The player shows whole seconds, and the last one stands for the very end.
    const toMs = formatDuration(end) === whole ? source.durationMs : end;
    if (!(fromMs < toMs && toMs <= source.durationMs)) throw new ApiError(0, badVideoPart({ whole }));
    running.current = new AbortController();
    const { signal } = running.current;
    const part = { fromMs, toMs, speed: Number(speed) };
    player.pause();
    setProgress(undefined);
    try {
      const { video, damaged } = await makeVideo(source, part, signal, setProgress);
      download(video, name, video.type.replace('video/', ''), startedAt + fromMs);
      if (damaged)
        toast({ level: 'info', message: 'The video stands still where the recording is damaged.' });
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  const submit = (event: Event) => {
    event.preventDefault();
    void run(save);
  };

  return (
    <form class="video-form stack" aria-label="Export a video" onSubmit={submit}>
      <div class="video-fields">
        <div class="row">
          <TextField label="From" value={from} onChange={setFrom} />
          <IconButton
            icon={ArrowLeftToLine}
            label="Begin at this moment"
            onClick={() => setFrom(position())}
          />
        </div>
        <div class="row">
          <TextField label="To" value={to} onChange={setTo} />
          <IconButton icon={ArrowRightToLine} label="End at this moment" onClick={() => setTo(position())} />
        </div>
        <Select label="Video speed" options={SPEEDS} value={speed} onChange={setSpeed} />
        <Button type="submit" variant="primary" busy={busy}>
          Save the video
        </Button>
        {busy && <Button onClick={cancel}>Cancel</Button>}
      </div>
      {busy && <Progress label="Making the video" percent={progress?.percent} />}
      {busy && progress?.realTime && (
        <p class="muted small" role="status">
          {isSecureContext ? 'In this browser' : 'On plain HTTP'} this takes as long as the video lasts, and
          waits while the tab is hidden.
        </p>
      )}
      {alert}
    </form>
  );
}
