import { useState } from 'preact/hooks';
import type { ImportedRow, ImportReport } from '../../../protocol/api/account-import.ts';
import { formatDay } from '../times.ts';
import { Pager } from '../ui/pager.tsx';
import { Badge, Callout } from '../ui/status.tsx';
import { Setting } from './parts.tsx';
import { hasExpired } from './standing.tsx';
import { counted } from './wording.ts';

const PAGE_SIZE = 50;

const ACTIONS = {
  add: { label: 'New', tone: 'success' },
  change: { label: 'Changed', tone: 'accent' },
  keep: { label: 'Unchanged', tone: 'neutral' },
  refuse: { label: 'Refused', tone: 'danger' },
} as const;

export const summarizeImport = (rows: readonly ImportedRow[]): string =>
  Object.entries(ACTIONS)
    .map(([action, { label }]) => [rows.filter((row) => row.action === action).length, label.toLowerCase()])
    .flatMap((parts) => (parts[0] ? parts.join(' ') : []))
    .join(', ');

function describe(row: ImportedRow): string {
  const { username, name, teams, expiresAt, problem } = row;
  if (problem) return `Row ${row.row}: ${problem.message} ${problem.nextStep}`;
  const expiry = expiresAt && `${hasExpired(row) ? 'expired' : 'until'} ${formatDay(expiresAt)}`;
  return [username !== name && username, teams.join(', '), expiry].filter(Boolean).join(' · ');
}

/** The rows with a problem come first. */
export function ImportPreview({ report: { rows, newTeams, ignoredColumns } }: { report: ImportReport }) {
  const [offset, setOffset] = useState(0);
  const refused = rows.filter(({ problem }) => problem);
  const rest = [...refused, ...rows.filter(({ problem }) => !problem)].slice(offset);
  return (
    <section class="stack" aria-label="Preview">
      {refused.length > 0 && (
        <Callout
          tone="danger"
          message={`${counted(refused.length, 'row')} cannot be imported.`}
          nextStep="Nothing is imported until all can be."
        />
      )}
      <div role="status">
        <p>
          {rows.length > 0
            ? `${counted(rows.length, 'row')}: ${summarizeImport(rows)}.`
            : 'The file has headings, but no rows.'}
        </p>
        {newTeams.length > 0 && <p class="muted small">New teams, without grants: {newTeams.join(', ')}</p>}
        {ignoredColumns.length > 0 && (
          <p class="muted small">Columns that are left out: {ignoredColumns.join(', ')}</p>
        )}
      </div>
      {rest.slice(0, PAGE_SIZE).map((row) => (
        <Setting key={row.row} name={row.name || row.username || 'No name'} state={describe(row)}>
          <Badge tone={ACTIONS[row.action].tone}>{ACTIONS[row.action].label}</Badge>
        </Setting>
      ))}
      <Pager offset={offset} size={PAGE_SIZE} count={rest.length} onChange={setOffset} />
    </section>
  );
}
