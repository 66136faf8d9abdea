import { useState } from 'preact/hooks';
import type { UsageSample } from '../../../protocol/api/usage.ts';
import { LONGEST_STEP_MS } from '../../../protocol/virtualbox/usage.ts';
import { formatTime } from '../times.ts';
import { Panel } from '../ui/panel.tsx';
import './usage.css';

const SHORTEST_SPAN_MS = 60_000;

type Measure = Exclude<keyof UsageSample, 'at'>;

interface ChartProps {
  title: string;
  samples: readonly UsageSample[];
  /** One or two, with their labels. */
  lines: Partial<Record<Measure, string>>;
  format(value: number): string;
  /** The top of the scale. It doubles until all values fit. */
  scale: number;
}

const timeOf = ({ at }: UsageSample) => Date.parse(at);

export function Chart({ title, samples, lines, format, scale }: ChartProps) {
  const [pointed, setPointed] = useState<UsageSample>();
  const measures = Object.keys(lines) as Measure[];
  const values = samples.flatMap((sample) => measures.flatMap((measure) => sample[measure] ?? []));
  const top = scale * 2 ** Math.ceil(Math.log2(Math.max(scale, ...values) / scale));
  const end = samples.length > 0 ? timeOf(samples.at(-1)!) : Date.now();
  const span = Math.max(SHORTEST_SPAN_MS, end - (samples[0] ? timeOf(samples[0]) : end));
  const xOf = (sample: UsageSample) => 100 - (100 * (end - timeOf(sample))) / span;

  /** The line breaks where nothing was measured. Each piece begins with a dot, so that one sample shows. */
  const pathOf = (measure: Measure) =>
    samples
      .map((sample, index) => {
        const [value, before] = [sample[measure], samples[index - 1]];
        if (value === undefined) return '';
        const joined = before?.[measure] !== undefined && timeOf(sample) - timeOf(before) < LONGEST_STEP_MS;
        const point = `${xOf(sample)} ${100 - (100 * value) / top}`;
        return joined ? `L${point}` : `M${point}h0`;
      })
      .join('');

  function point({ clientX, currentTarget }: PointerEvent) {
    const { left, width } = (currentTarget as Element).getBoundingClientRect();
    const distance = (sample: UsageSample) => Math.abs(xOf(sample) - (100 * (clientX - left)) / width);
    setPointed([...samples].sort((a, b) => distance(a) - distance(b))[0]);
  }

  const shown = pointed ?? samples.at(-1);
  const legend = measures.map((measure, index) => (
    <span key={measure} class={`chart-key small line-${index}`}>
      <span class="muted">{lines[measure]}</span>{' '}
      {shown?.[measure] === undefined ? '–' : format(shown[measure])}
    </span>
  ));
  const summary = values.length > 0 ? `at most ${format(Math.max(...values))}` : 'not measured';
  return (
    <Panel title={title} actions={legend}>
      <div class="chart muted small">
        <span>{format(top)}</span>
        <svg
          viewBox="0 0 100 100"
          preserveAspectRatio="none"
          role="img"
          aria-label={`${title}: ${summary}`}
          onPointerMove={point}
          onPointerLeave={() => setPointed(undefined)}
        >
          <path
            class="chart-grid"
            d={`M0 0H100M0 50H100M0 100H100${pointed ? `M${xOf(pointed)} 0V100` : ''}`}
          />
          {measures.map((measure, index) => (
            <path key={measure} class={`line-${index}`} d={pathOf(measure)} />
          ))}
        </svg>
        <div class="row">
          <span class="grow">{formatTime(end - span)}</span>
          <span>{formatTime(pointed?.at ?? end)}</span>
        </div>
      </div>
    </Panel>
  );
}
