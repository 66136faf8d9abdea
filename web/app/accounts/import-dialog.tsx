import { FolderOpen } from 'lucide-preact';
import { useRef, useState } from 'preact/hooks';
import {
  CODE_PAGES,
  type CodePage,
  type DateOrder,
  MAX_IMPORT_BYTES,
  MAX_IMPORT_ROWS,
} from '../../../protocol/accounts/import.ts';
import type { ImportedRow, ImportReport, ImportRequest } from '../../../protocol/api/account-import.ts';
import { ambiguousDate, importTooLarge } from '../../../protocol/failures/account-import.ts';
import { idOf } from '../../../protocol/failures/failure.ts';
import { ApiError, request } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Select, Switch } from '../ui/fields.tsx';
import { toast } from '../ui/toast.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { ImportPreview, summarizeImport } from './import-preview.tsx';

const CODE_PAGE_OPTIONS = Object.entries(CODE_PAGES).map(([value, label]) => ({
  value: value as CodePage,
  label,
}));

const DATE_ORDER_OPTIONS = [
  { value: '', label: 'Choose…' },
  { value: 'day-first', label: 'The day: 31/12/2030' },
  { value: 'month-first', label: 'The month: 12/31/2030' },
] as const;

async function toBase64(file: File): Promise<string> {
  if (file.size > MAX_IMPORT_BYTES) {
    throw new ApiError(0, importTooLarge({ mebibytes: MAX_IMPORT_BYTES / 2 ** 20, rows: MAX_IMPORT_ROWS }));
  }
  return btoa(
    Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(''),
  );
}

interface Props {
  onImported(rows: readonly ImportedRow[]): void;
  onClose(): void;
}

export function ImportDialog({ onImported, onClose }: Props) {
  const picker = useRef<HTMLInputElement>(null);
  const [fileName, setFileName] = useState('');
  /** What was sent, with its answer, so that nothing is imported but what is on show. */
  const [previewed, setPreviewed] = useState<{ body: ImportRequest; report: ImportReport }>();
  const [passwordLinks, setPasswordLinks] = useState(true);
  const { busy, alert, run } = useAttempt();

  async function preview(body: ImportRequest) {
    const report = await request('POST /api/users/import', { body: { ...body, preview: true } });
    setPreviewed({ body, report });
  }
  function open({ currentTarget }: { currentTarget: HTMLInputElement }) {
    const [file] = currentTarget.files ?? [];
    currentTarget.value = '';
    if (!file) return;
    void run(async () => {
      setFileName(file.name);
      setPreviewed(undefined);
      await preview({
        file: await toBase64(file),
        timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone,
      });
    });
  }
  async function carryOut() {
    const { rows } = await request('POST /api/users/import', { body: { ...previewed!.body, passwordLinks } });
    toast({ level: 'info', message: `Imported: ${summarizeImport(rows)}.` });
    onImported(rows);
    onClose();
  }

  const { body, report } = previewed ?? {};
  const reread = (change: Partial<ImportRequest>) => run(() => preview({ ...body!, ...change }));
  const needsOrder = report?.rows.some(({ problem }) => problem && idOf(problem) === ambiguousDate.id);
  const ready = report && report.rows.length > 0 && !report.rows.some(({ problem }) => problem);
  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button variant="primary" busy={busy} disabled={!ready} onClick={() => run(carryOut)}>
        Import
      </Button>
    </>
  );
  return (
    <Dialog title="Import accounts" wide onClose={onClose} actions={actions}>
      {!report && (
        <p class="muted">
          Choose a CSV file whose columns are headed <code>username</code> and, as you like, <code>name</code>
          , <code>teams</code> and <code>expires</code>. You see what it would do before anything changes.
        </p>
      )}
      <div class="row">
        <Button icon={FolderOpen} onClick={() => picker.current!.click()}>
          Choose a file
        </Button>
        <p class="grow muted">{fileName}</p>
        <input ref={picker} type="file" accept=".csv,.tsv,.txt" hidden onChange={open} />
      </div>
      {report?.codePage && (
        <Select
          label="The file's letters"
          hint="It is not Unicode. If names look wrong below, choose another."
          options={CODE_PAGE_OPTIONS}
          value={report.codePage}
          onChange={(codePage) => reread({ codePage })}
        />
      )}
      {(needsOrder || body?.dateOrder) && (
        <Select<DateOrder | ''>
          label="Dates begin with"
          options={DATE_ORDER_OPTIONS}
          value={body?.dateOrder ?? ''}
          onChange={(order) => reread({ dateOrder: order || undefined })}
        />
      )}
      {alert}
      {ready && (
        <Switch
          label="Make password links"
          hint="For each of these people who has no password yet."
          checked={passwordLinks}
          onChange={setPasswordLinks}
        />
      )}
      {report && <ImportPreview key={report} report={report} />}
    </Dialog>
  );
}
