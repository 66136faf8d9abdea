import { Trash2, Upload as UploadIcon } from 'lucide-preact';
import { useRef } from 'preact/hooks';
import type { Upload } from '../../../protocol/api/uploads.ts';
import { formatBytes } from '../../../protocol/virtualbox/sizes.ts';
import { request } from '../request.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Select } from '../ui/fields.tsx';
import { Progress } from '../ui/progress.tsx';
import { Callout } from '../ui/status.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { useRequest } from '../use-request.tsx';
import { useUpload } from './use-upload.ts';

interface Options {
  readonly host: string;
  readonly ending: '.iso' | '.ova';
  readonly label: string;
  /** For the choice of no file. */
  readonly none: string;
  readonly value: string;
  onChange(path: string): void;
}

/** A file from a host's library, or one that is uploaded to it. */
export function useLibraryField({ host, ending, label, none, value, onChange }: Options) {
  const library = useRequest('GET /api/hosts/:host/library', { host });
  const picker = useRef<HTMLInputElement>(null);
  const removal = useAttempt();
  const { sending, failure, start, stop } = useUpload(host, (path) => {
    if (path) onChange(path);
    library.retry();
  });

  const fits = ({ name }: { name: string }) => name.toLowerCase().endsWith(ending);
  const { files = [], uploads = [], problems = [] } = library.value ?? {};
  const unfinished = uploads.filter(({ finished }) => !finished);
  const chosenUpload = uploads.find(({ path, finished }) => finished && path === value);

  async function remove({ id, name, path }: Upload): Promise<void> {
    const question = {
      title: `Delete ${name}?`,
      message: "It is deleted from the host's library.",
      action: 'Delete',
      danger: true,
    };
    if (!(await confirm(question))) return;
    await removal.run(async () => {
      await request('DELETE /api/hosts/:host/uploads/:upload', { host, upload: id });
      if (path === value) onChange('');
      library.retry();
    });
  }

  function takeFile({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    if (input.files?.[0]) start(input.files[0]);
    // Or else choosing the same file again would be no change.
    input.value = '';
  }

  const options = files
    .filter(fits)
    .map(({ path, name, bytes }) => ({ value: path, label: `${name} (${formatBytes(bytes)})` }));
  const trouble = failure ?? library.error;
  const field = (
    <div class="stack">
      <div class="row library-choice">
        <div class="grow">
          <Select
            label={label}
            value={value}
            options={[{ value: '', label: none }, ...options]}
            disabled={Boolean(sending)}
            onChange={onChange}
          />
        </div>
        <input ref={picker} type="file" accept={ending} hidden onChange={takeFile} />
        <Button icon={UploadIcon} disabled={Boolean(sending)} onClick={() => picker.current!.click()}>
          Upload…
        </Button>
        {chosenUpload && (
          <IconButton
            icon={Trash2}
            label={`Delete ${chosenUpload.name}`}
            onClick={() => remove(chosenUpload)}
          />
        )}
      </div>
      {sending && (
        <div class="row">
          <div class="grow">
            <span class="small muted">
              {sending.name}: {formatBytes(sending.sent)} of {formatBytes(sending.bytes)}
              {sending.waiting && '. Interrupted; trying again…'}
            </span>
            <Progress label="Uploading" percent={Math.floor((100 * sending.sent) / (sending.bytes || 1))} />
          </div>
          <Button variant="ghost" onClick={stop}>
            Pause
          </Button>
        </div>
      )}
      {trouble && <Callout tone="danger" message={trouble.message} nextStep={trouble.nextStep} />}
      {removal.alert}
      {problems.map(({ message, nextStep }) => (
        <Callout key={message} tone="warning" message={message} nextStep={nextStep} />
      ))}
      {unfinished
        .filter((upload) => fits(upload) && upload.name !== sending?.name)
        .map((upload) => (
          <Callout
            key={upload.id}
            message={`${upload.name} is unfinished, at ${formatBytes(upload.received)} of ${formatBytes(upload.bytes)}.`}
            nextStep={
              upload.own ? 'Upload the same file again, and it goes on from there.' : 'Someone else began it.'
            }
          >
            <Button variant="ghost" aria-label={`Discard ${upload.name}`} onClick={() => remove(upload)}>
              Discard
            </Button>
          </Callout>
        ))}
    </div>
  );
  return { field, uploading: sending !== undefined };
}
