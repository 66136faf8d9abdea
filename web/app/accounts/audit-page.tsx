import { Download, RefreshCw, SearchX, X } from 'lucide-preact';
import { useEffect, useState } from 'preact/hooks';
import { AUDIT_LABELS, type AuditAction, describeDetails } from '../../../protocol/accounts/audit.ts';
import type { AuditEntry, AuditFilter } from '../../../protocol/api/audit.ts';
import { request, urlOf } from '../request.ts';
import { route } from '../routes.ts';
import { formatMoment } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Select, TextField } from '../ui/fields.tsx';
import { Badge } from '../ui/status.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { Table } from './table.tsx';

const PAGE_ENTRIES = 100;
const TYPING_PAUSE_MS = 250;

const ACTIONS = [
  { value: '', label: 'Any' },
  { value: '*.refused', label: 'Any refusal' },
  ...Object.entries(AUDIT_LABELS).map(([value, label]) => ({ value, label })),
];

const COLUMNS = {
  Time: ({ at }: AuditEntry) => (
    <time class="muted" dateTime={at}>
      {formatMoment(at)}
    </time>
  ),
  Action: ({ action }: AuditEntry) => (
    <Badge tone={action.endsWith('.refused') ? 'danger' : 'neutral'}>
      {AUDIT_LABELS[action as AuditAction] ?? action}
    </Badge>
  ),
  Person: ({ actor, account, address }: AuditEntry) => (
    <>
      <bdi>{actor}</bdi>
      <p class="muted small">{[account !== actor && account, address].filter(Boolean).join(' · ')}</p>
    </>
  ),
  Machine: ({ machine }: AuditEntry) => machine,
  Details: (entry: AuditEntry) => describeDetails(entry, (uuid) => uuid.slice(0, 8)) || null,
};

/** The start of a day, or of one after it, where the reader is. */
function midnight(day: string, daysLater = 0): string | undefined {
  const time = new Date(`${day}T00:00`);
  time.setDate(time.getDate() + daysLater);
  return time.toJSON() ?? undefined;
}

const FIELDS = ['action', 'person', 'account', 'machine', 'note', 'from', 'to'] as const;
type Fields = Record<(typeof FIELDS)[number], string>;

const filled = (fields: Partial<Fields>) =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value));

const toQuery = ({ from, to, ...texts }: Fields): AuditFilter => ({
  ...filled(texts),
  since: midnight(from),
  until: midnight(to, 1),
});

/** Each navigation starts it anew. */
export const AuditPage = () => <Log key={route.value} />;

/** The filters live in the address, so that they outlast a reload and can be sent to someone. */
function fieldsInAddress(): Fields {
  const given = new URLSearchParams(location.hash.replace(/^[^?]*/, ''));
  return Object.fromEntries(FIELDS.map((name) => [name, given.get(name) ?? ''])) as Fields;
}

function Log() {
  const [filter, setFilter] = useState(fieldsInAddress);
  const [query, setQuery] = useState(() => toQuery(filter));
  useEffect(() => {
    const timer = setTimeout(() => setQuery(toQuery(filter)), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [filter]);
  const answer = useRequest('GET /api/audit', { query: { ...query, limit: PAGE_ENTRIES } });

  function change(name: keyof Fields, value: string) {
    const changed = { ...filter, [name]: value };
    setFilter(changed);
    history.replaceState(null, '', `#/audit?${new URLSearchParams(filled(changed))}`.replace(/\?$/, ''));
  }
  const field = (name: keyof typeof filter) => ({
    value: filter[name],
    onChange: (value: string) => change(name, value),
  });
  return (
    <div class="stack">
      <search class="account-fields">
        <Select label="Action" options={ACTIONS} {...field('action')} />
        <TextField label="Person or address" type="search" {...field('person')} />
        <TextField label="Machine" type="search" {...field('machine')} />
        <TextField label="Invitation's note" type="search" {...field('note')} />
        <TextField label="From" type="date" {...field('from')} />
        <TextField label="To" type="date" {...field('to')} />
        <Button icon={RefreshCw} onClick={answer.retry}>
          Refresh
        </Button>
        <a class="button secondary" href={urlOf('GET /api/audit.csv', { query: toQuery(filter) })} download>
          <Download />
          Export CSV
        </a>
      </search>
      {filter.account && (
        <p>
          Only what <bdi>{filter.account}</bdi> and their tokens did.{' '}
          <Button icon={X} onClick={() => change('account', '')}>
            Show everyone
          </Button>
        </p>
      )}
      <Loaded answer={answer}>{(newest) => <Entries key={newest} newest={newest} query={query} />}</Loaded>
    </div>
  );
}

function Entries({ newest, query }: { newest: readonly AuditEntry[]; query: AuditFilter }) {
  const [pages, setPages] = useState([newest]);
  const { busy, alert, run } = useAttempt();
  const last = pages.at(-1)!;

  async function loadOlder() {
    setPages([
      ...pages,
      await request('GET /api/audit', { query: { ...query, limit: PAGE_ENTRIES, before: last.at(-1)!.id } }),
    ]);
  }
  if (newest.length === 0)
    return <EmptyState icon={SearchX} title="No entries" message="Nothing matches these filters." />;
  return (
    <>
      <Table rows={pages.flat()} columns={COLUMNS} />
      {alert}
      {last.length === PAGE_ENTRIES && (
        <Button busy={busy} onClick={() => run(loadOlder)}>
          Show older entries
        </Button>
      )}
    </>
  );
}
