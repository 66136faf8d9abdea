import { Clapperboard, Download, ImageOff } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { RecordingSummary } from '../../../protocol/api/recording.ts';
import { onDemand } from '../on-demand.tsx';
import { formatMoment } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { singleClick } from '../ui/single-click.ts';
import { Badge } from '../ui/status.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { screenName } from './format.ts';
import type { PlayerSource } from './player.ts';
import { PlayerView } from './player-view.tsx';
import { fileHref, storedSource } from './sources.ts';

export const RECORDINGS_HREF = '#/recordings';

const ExportForm = onDemand(async () => (await import('./video/export-form.tsx')).ExportForm);

export function StateBadge({ state }: Pick<RecordingSummary, 'state'>) {
  if (state === 'finished') return null;
  return state === 'recording' ? (
    <Badge tone="danger">Recording</Badge>
  ) : (
    <Badge tone="warning">Cut off</Badge>
  );
}

export interface PlaybackProps {
  recording: Pick<RecordingSummary, 'machine' | 'monitor' | 'startedAt' | 'startedBy' | 'state'>;
  source: PlayerSource;
  /** Beside the title. */
  children?: ComponentChildren;
}

/** One recording: what it is, and its player. */
export function Playback({ recording, source, children }: PlaybackProps) {
  const { startedAt, startedBy, state } = recording;
  const [exporting, setExporting] = useState(false);
  const hasPicture = source.keyFrames.length > 0;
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
        {hasPicture && (
          <Button
            icon={Clapperboard}
            aria-pressed={exporting}
            onClick={singleClick(() => setExporting(!exporting))}
          >
            Export video
          </Button>
        )}
        {children}
      </div>
      {hasPicture ? (
        <PlayerView key={source} source={source} startedAt={startedAt}>
          {(player) =>
            exporting && (
              <ExportForm
                player={player}
                source={source}
                name={screenName(recording)}
                startedAt={startedAt}
              />
            )
          }
        </PlayerView>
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

export function StoredPlayback({ id }: { id: string }) {
  const answer = useRequest('GET /api/recordings/:recording', { recording: id });
  const source = useMemo(() => answer.value && storedSource(answer.value), [answer.value]);
  return (
    <Loaded answer={answer}>
      {(recording) => (
        <Playback recording={recording} source={source!}>
          <a class="button secondary" href={fileHref(id)} download>
            <Download />
            Download
          </a>
        </Playback>
      )}
    </Loaded>
  );
}
