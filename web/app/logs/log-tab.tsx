import { Download, RefreshCw } from 'lucide-preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { LogExcerpt, LogLine } from '../../../protocol/api/logs.ts';
import { formatBytes } from '../../../protocol/virtualbox/sizes.ts';
import { urlOf } from '../request.ts';
import { route } from '../routes.ts';
import { Button } from '../ui/button.tsx';
import { Select, TextField, VERBATIM } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import type { VmProps } from '../virtualbox/vm-props.ts';
import './logs.css';

const TYPING_MS = 250;
const LINES_ABOVE = 100;
const FILES = ['The latest start', 'The start before', 'Two starts before', 'Three starts before'].map(
  (label, file) => ({ label, value: String(file) }),
);

/** Without `from` or `until`, the end of the log. */
interface Place {
  readonly search?: string | undefined;
  readonly from?: number;
  readonly until?: number;
  readonly marked?: number;
}

const around = (line: number): Place => ({ from: Math.max(1, line - LINES_ABOVE), marked: line });

export function LogTab({ vm }: VmProps) {
  const { id } = vm;
  const [file, setFile] = useState(0);
  const [typed, setTyped] = useState('');
  const linked = Number.parseInt(route.value.query.get('line') ?? '', 10);
  const [{ marked, ...place }, setPlace] = useState<Place>(linked > 0 ? around(linked) : {});
  const answer = useRequest('GET /api/machines/:id/log', { id, query: { file, ...place } }, vm.state);

  function show(line: number) {
    setTyped('');
    setPlace(around(line));
  }
  useEffect(() => {
    if (!(linked > 0)) return;
    setFile(0);
    show(linked);
  }, [linked]);
  useEffect(() => {
    if (typed === (place.search ?? '')) return undefined;
    const timer = setTimeout(() => setPlace(typed ? { search: typed, from: 1 } : {}), TYPING_MS);
    return () => clearTimeout(timer);
  }, [typed]);

  const move = (to: Place) => setPlace({ search: place.search, ...to });
  const choose = (value: string) => {
    setFile(Number(value));
    move({});
  };
  return (
    <div class="stack">
      <div class="log-tools">
        <TextField
          type="search"
          label="Search the log"
          maxLength={200}
          value={typed}
          onChange={setTyped}
          {...VERBATIM}
        />
        <Select label="Log of" value={String(file)} options={FILES} onChange={choose} />
        <Button icon={RefreshCw} onClick={answer.retry}>
          Refresh
        </Button>
        {!answer.error && (
          <a
            class="button secondary"
            href={urlOf('GET /api/machines/:id/log/file', { id, query: { file } })}
            download
          >
            <Download />
            Download
          </a>
        )}
      </div>
      {answer.error && answer.error.status < 500 ? (
        <Callout message={answer.error.message} nextStep={answer.error.nextStep} />
      ) : (
        <Loaded answer={answer}>
          {(log) => (
            <>
              <Lines lines={log.lines} place={{ ...place, ...(marked && { marked }) }} onChoose={show} />
              <Position log={log} searching={Boolean(place.search)} move={move} />
            </>
          )}
        </Loaded>
      )}
    </div>
  );
}

interface LinesProps {
  lines: readonly LogLine[];
  place: Place;
  onChoose(line: number): void;
}

function Lines({ lines, place: { search, from, marked }, onChoose }: LinesProps) {
  const frame = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const element = frame.current!;
    const line = element.querySelector<HTMLElement>('[aria-current]');
    element.scrollTop = line ? line.offsetTop - element.clientHeight / 3 : from ? 0 : element.scrollHeight;
  }, [lines]);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, also by keyboard.
    <section ref={frame} class="log" aria-label="Lines" tabIndex={0}>
      {lines.map(({ number, text }) => (
        <div key={number} aria-current={number === marked || undefined}>
          {search ? (
            <button
              type="button"
              aria-label={`Show line ${number} in its place`}
              onClick={() => onChoose(number)}
            >
              {number}
            </button>
          ) : (
            <span>{number}</span>
          )}
          <code>{highlighted(text, search)}</code>
        </div>
      ))}
    </section>
  );
}

function highlighted(text: string, search: string | undefined) {
  if (!search) return text;
  const pattern = new RegExp(`(${search.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')})`, 'i');
  return text.split(pattern).map((part, index) => (index % 2 ? <mark key={index}>{part}</mark> : part));
}

function Position({ log, searching, move }: { log: LogExcerpt; searching: boolean; move(to: Place): void }) {
  const { lines, before, after, skippedBytes } = log;
  const total = before + lines.length + after;
  const range = `${searching ? 'Matches' : 'Lines'} ${before + 1} to ${before + lines.length} of ${total}.`;
  return (
    <div class="row log-position">
      <p class="muted small" role="status">
        {lines.length > 0 ? range : searching ? 'No line holds that.' : 'There is no such line.'}
        {skippedBytes > 0 && ` The first ${formatBytes(skippedBytes)} are only in the download.`}
      </p>
      <Button disabled={before === 0} onClick={() => move({ from: 1 })}>
        First
      </Button>
      <Button disabled={before === 0} onClick={() => move(lines[0] ? { until: lines[0].number - 1 } : {})}>
        Earlier
      </Button>
      <Button disabled={after === 0} onClick={() => move({ from: (lines.at(-1)?.number ?? 0) + 1 })}>
        Later
      </Button>
      <Button disabled={after === 0} onClick={() => move({})}>
        Last
      </Button>
    </div>
  );
}
