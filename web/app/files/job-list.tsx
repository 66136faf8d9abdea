import { Download, Upload, X } from 'lucide-preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { transferCancelled } from '../../../protocol/failures/files.ts';
import { nameOf, showPath } from '../../../protocol/files/paths.ts';
import { formatBytes } from '../../../protocol/virtualbox/sizes.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Progress } from '../ui/progress.tsx';
import { singleClick } from '../ui/single-click.ts';
import { Callout } from '../ui/status.tsx';
import type { Job, Order } from './job.ts';
import type { FileSession } from './session.ts';

const MAX_NAMED = 10;
const DOING = { waiting: 'Waiting', starting: 'Starting…', cancelling: 'Cancelling…' };

function listOf(names: readonly string[], limit = MAX_NAMED): string {
  const named = names.slice(0, limit).map(plainLine).join(', ');
  return names.length > limit ? `${named} and ${names.length - limit} more` : named;
}

const topsOf = (order: Order): string[] =>
  order.direction === 'download'
    ? [nameOf(order.path)]
    : [...new Set(order.sources.map(({ path }) => path.split('/')[0]!))];

export function JobList({ session }: { session: FileSession }) {
  const jobs = session.jobs.value;
  if (jobs.length === 0) return null;
  return (
    <ul class="files-jobs" aria-label="Transfers">
      {jobs.toReversed().map((job) => (
        <JobRow key={job} job={job} onDismiss={() => session.dismiss(job)} />
      ))}
    </ul>
  );
}

function JobRow({ job, onDismiss }: { job: Job; onDismiss(): void }) {
  const { order } = job;
  const { is } = job.state.value;
  const row = useRef<HTMLLIElement>(null);
  useLayoutEffect(() => {
    if (is === 'asking' || is === 'failed') row.current!.scrollIntoView({ block: 'nearest' });
  }, [is]);
  const title = listOf(topsOf(order), 1);
  return (
    <li ref={row}>
      <div class="row">
        {order.direction === 'upload' ? <Upload /> : <Download />}
        <bdi class="grow truncate">{title}</bdi>
        {order.direction === 'upload' && (
          <span class="muted small">
            {formatBytes(order.sources.reduce((sum, { file }) => sum + (file?.bytes ?? 0), 0))}
          </span>
        )}
        <IconButton
          icon={X}
          label={`${job.ended ? 'Dismiss' : 'Cancel'} ${title}`}
          disabled={is === 'cancelling'}
          onClick={singleClick(job.ended ? onDismiss : job.cancel)}
        />
      </div>
      <JobStatus job={job} />
    </li>
  );
}

function JobStatus({ job }: { job: Job }) {
  const state = job.state.value;
  const uploads = job.order.direction === 'upload';
  const say = (text: string) => (
    <p class="muted small" role="status">
      {text}
    </p>
  );
  switch (state.is) {
    case 'running': {
      const { step, percent } = state.progress;
      const copying = uploads ? 'Copying into the guest' : 'Copying out of the guest';
      const label = step === 'sending' ? 'Sending to the host' : copying;
      return (
        <>
          {say(`${label}…`)}
          <Progress label={label} percent={percent % 100 || undefined} />
        </>
      );
    }
    case 'asking': {
      const { names, replaceable } = state.taken;
      const nextStep = replaceable ? undefined : 'A folder is never replaced.';
      return (
        <Callout tone="warning" alert message={`The guest already has ${listOf(names)}.`} nextStep={nextStep}>
          <Button onClick={() => state.answer('keep both')}>Keep both</Button>
          {replaceable && (
            <Button variant="danger" onClick={() => state.answer('replace')}>
              Replace
            </Button>
          )}
        </Callout>
      );
    }
    case 'done': {
      const { folder, names } = state.arrival;
      if (!uploads) return say("Handed to your browser's downloads.");
      if (folder === undefined) return say('Put on a disc named Files.');
      const added = names.filter((name) => !topsOf(job.order).includes(name));
      const as = added.length > 0 ? `, as ${listOf(added)}` : '';
      return say(`Copied to ${plainLine(showPath(folder))} through the Guest Additions${as}.`);
    }
    case 'failed': {
      const { code, message, nextStep } = state.failure;
      if (code === transferCancelled.code) return say('Cancelled.');
      return <Callout tone="danger" message={message} nextStep={nextStep} />;
    }
    default:
      return say(DOING[state.is]);
  }
}
