import { Download, RefreshCw, SearchX } from 'lucide-preact';
import { useEffect, useState } from 'preact/hooks';
import {
  AUDIT_LABELS,
  type AuditAction,
  type AuditEntry,
  describeDetails,
} from '../../../protocol/accounts/audit.ts';
import { api } from '../api.ts';
import { route } from '../routes.ts';
import { formatMoment } from '../times.ts';
import { Button } from '../ui/button.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Select, TextField } from '../ui/fields.tsx';
import { Badge } from '../ui/status.tsx';
import { Loaded, useAnswer } from '../use-answer.tsx';
import { useAttempt } from '../use-attempt.tsx';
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
  Details: (entry: AuditEntry) => describeDetails(entry) || null,
};

/** The start of a day, or of one after it, where the reader is. */
function midnight(day: string, daysLater = 0): string {
  const time = new Date(`${day}T00:00`);
  time.setDate(time.getDate() + daysLater);
  return time.toJSON() ?? '';
}

export function AuditPage() {
  const person = route.value.query.get('person') ?? '';
  return <Log key={person} person={person} />;
}

function Log({ person }: { person: string }) {
  const [filter, setFilter] = useState({ action: '', person, machine: '', from: '', to: '' });
  const { from, to, ...texts } = filter;
  const parameters = Object.entries({ ...texts, since: midnight(from), until: midnight(to, 1) });
  const typed = String(new URLSearchParams(parameters.filter(([, value]) => value)));

  const [query, setQuery] = useState(typed);
  useEffect(() => {
    const timer = setTimeout(() => setQuery(typed), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const answer = useAnswer<AuditEntry[]>(`audit?limit=${PAGE_ENTRIES}&${query}`);

  const field = (name: keyof typeof filter) => ({
    value: filter[name],
    onChange: (value: string) => setFilter({ ...filter, [name]: value }),
  });
  return (
    <div class="stack">
      <search class="account-fields">
        <Select label="Action" options={ACTIONS} {...field('action')} />
        <TextField label="Person or address" type="search" {...field('person')} />
        <TextField label="Machine" type="search" {...field('machine')} />
        <TextField label="From" type="date" {...field('from')} />
        <TextField label="To" type="date" {...field('to')} />
        <Button icon={RefreshCw} onClick={answer.retry}>
          Refresh
        </Button>
        <a class="button secondary" href={`api/audit.csv?${typed}`} download>
          <Download />
          Export CSV
        </a>
      </search>
      <Loaded answer={answer}>{(newest) => <Entries key={newest} newest={newest} query={query} />}</Loaded>
    </div>
  );
}

function Entries({ newest, query }: { newest: AuditEntry[]; query: string }) {
  const [pages, setPages] = useState([newest]);
  const { busy, alert, run } = useAttempt();
  const last = pages.at(-1)!;

  async function loadOlder() {
    setPages([
      ...pages,
      await api<AuditEntry[]>(`audit?limit=${PAGE_ENTRIES}&before=${last.at(-1)!.id}&${query}`),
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
