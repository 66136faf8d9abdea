import { Download, ImageOff } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useMemo } from 'preact/hooks';
import type { RecordingDetails, RecordingSummary } from '../../../protocol/recording/api.ts';
import { formatMoment } from '../times.ts';
import { EmptyState } from '../ui/empty-state.tsx';
import { Badge } from '../ui/status.tsx';
import { Loaded, useAnswer } from '../use-answer.tsx';
import type { Reel } from './player.ts';
import { PlayerView } from './player-view.tsx';
import { fileHref, recordingPath, storedReel } from './reels.ts';
import { screenName } from './words.ts';

export const RECORDINGS_HREF = '#/recordings';

export function StateBadge({ state }: Pick<RecordingSummary, 'state'>) {
  if (state === 'finished') return null;
  return state === 'recording' ? (
    <Badge tone="danger">Recording</Badge>
  ) : (
    <Badge tone="warning">Cut off</Badge>
  );
}

export interface ScreeningProps {
  recording: Pick<RecordingSummary, 'machine' | 'monitor' | 'startedAt' | 'startedBy' | 'state'>;
  reel: Reel;
  /** Beside the title. */
  children?: ComponentChildren;
}

/** One recording: what it is, and its player. */
export function Screening({ recording, reel, children }: ScreeningProps) {
  const { startedAt, startedBy, state } = recording;
  return (
    <div class="stack">
      <div class="recordings-bar">
        <div class="grow">
          <h2 class="row">
            <bdi class="truncate">{screenName(recording)}</bdi>
            <StateBadge state={state} />
          </h2>
          <p class="muted small">
            {formatMoment(startedAt)}, by <bdi>{startedBy ?? 'policy'}</bdi>
          </p>
        </div>
        {children}
      </div>
      {reel.keyFrames.length > 0 ? (
        <PlayerView key={reel} reel={reel} startedAt={startedAt} />
      ) : (
        <EmptyState
          icon={ImageOff}
          title="No picture"
          message="The recording ends before its first picture."
        />
      )}
    </div>
  );
}

export function StoredScreening({ id }: { id: string }) {
  const answer = useAnswer<RecordingDetails>(recordingPath(id));
  const reel = useMemo(() => answer.value && storedReel(answer.value), [answer.value]);
  return (
    <Loaded answer={answer}>
      {(recording) => (
        <Screening recording={recording} reel={reel!}>
          <a class="button secondary" href={fileHref(id)} download>
            <Download />
            Download
          </a>
        </Screening>
      )}
    </Loaded>
  );
}
