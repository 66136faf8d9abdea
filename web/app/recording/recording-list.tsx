import { Download, Film, RefreshCw, SearchX, Trash2 } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { RecordingStorage, RecordingSummary } from '../../../protocol/api/recording.ts';
import { Table } from '../accounts/table.tsx';
import { request } from '../request.ts';
import { formatMoment } from '../times.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { TextField } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { formatDuration, formatSize, screenName } from './format.ts';
import { RECORDINGS_HREF, StateBadge } from './playback.tsx';
import { fileHref } from './sources.ts';

const PAGE = 50;

/** `children` are further buttons. */
export function Recordings({ children }: { children: ComponentChildren }) {
  const [{ search, offset }, setQuery] = useState({ search: '', offset: 0 });
  const answer = useRequest('GET /api/recordings', { query: { search, offset, limit: PAGE } });
  const turn = (pages: number) => setQuery({ search, offset: offset + pages * PAGE });

  return (
    <div class="stack">
      <search class="recordings-bar">
        <div class="grow">
          <TextField
            label="Machine or person"
            type="search"
            maxLength={256}
            value={search}
            onChange={(text) => setQuery({ search: text, offset: 0 })}
          />
        </div>
        <Button icon={RefreshCw} onClick={answer.retry}>
          Refresh
        </Button>
        {children}
      </search>
      <Loaded answer={answer}>
        {({ recordings, total, storage }) => (
          <>
            {storage?.failure && (
              <Callout
                tone="danger"
                message={`Recording has failed. ${storage.failure.message}`}
                nextStep={storage.failure.nextStep}
              />
            )}
            {total === 0 ? (
              <Nothing searched={search !== ''} />
            ) : (
              <Table rows={recordings} columns={columns(storage && answer.retry)} />
            )}
            {(offset > 0 || total > PAGE) && (
              <div class="row">
                <Button disabled={offset === 0} onClick={() => turn(-1)}>
                  Newer
                </Button>
                <Button disabled={offset + PAGE >= total} onClick={() => turn(1)}>
                  Older
                </Button>
              </div>
            )}
            {storage && <Usage {...storage} />}
          </>
        )}
      </Loaded>
    </div>
  );
}

/** Without `onDeleted`, nothing can be deleted. */
const columns = (onDeleted: (() => void) | undefined) => ({
  Machine: (recording: RecordingSummary) => (
    <>
      <a href={`${RECORDINGS_HREF}/${encodeURIComponent(recording.id)}`}>
        <bdi>{screenName(recording)}</bdi>
      </a>{' '}
      <StateBadge state={recording.state} />
    </>
  ),
  Started: ({ startedAt }: RecordingSummary) => formatMoment(startedAt),
  By: ({ startedBy }: RecordingSummary) =>
    startedBy ? <bdi>{startedBy}</bdi> : <span class="muted">Policy</span>,
  Length: ({ durationMs, bytes }: RecordingSummary) => (
    <>
      {formatDuration(durationMs)} <span class="muted small">· {formatSize(bytes)}</span>
    </>
  ),
  File: (recording: RecordingSummary) => (
    <div class="recordings-actions">
      <a
        class="button ghost square"
        href={fileHref(recording.id)}
        download
        aria-label="Download"
        title="Download"
      >
        <Download />
      </a>
      {onDeleted && (
        <IconButton
          icon={Trash2}
          label="Delete"
          disabled={recording.state === 'recording'}
          onClick={() => remove(recording).then(onDeleted, toastErrorOf(`delete ${recording.id}`))}
        />
      )}
    </div>
  ),
});

async function remove(recording: RecordingSummary): Promise<void> {
  const agreed = await confirm({
    title: `Delete this recording of “${screenName(recording)}”?`,
    message: `It began on ${formatMoment(recording.startedAt)}, and cannot be brought back.`,
    action: 'Delete',
    danger: true,
  });
  if (agreed) await request('DELETE /api/recordings/:recording', { recording: recording.id });
}

const Nothing = ({ searched }: { searched: boolean }) =>
  searched ? (
    <EmptyState icon={SearchX} title="No recordings" message="None matches this search." />
  ) : (
    <EmptyState
      icon={Film}
      title="No recordings"
      message="Your own appear here, and all those of machines that you administer."
      nextStep="Start one with Record in a console's toolbar."
    />
  );

const Usage = ({ bytes, maxBytes, keepDays }: RecordingStorage) => (
  <p class="muted small">
    {formatSize(bytes)} of {formatSize(maxBytes)} used. A recording is deleted after {keepDays}{' '}
    {keepDays === 1 ? 'day' : 'days'}, or sooner if newer ones need the room.
  </p>
);
