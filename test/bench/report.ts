import { median } from './measure/statistics.ts';
import type { Figure, Target } from './scenes/scene.ts';

/** Every run's figures, of one product. */
export type Results = Figure[];

/** Three digits, or all whole ones; what is not zero never prints as zero. */
function format(value: number): string {
  if (Number.isNaN(value)) return 'n/a';
  if (!Number.isFinite(value)) return 'never';
  const digits = Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return value.toLocaleString('en', digits);
}

const valuesOf = (results: Results, label: string) =>
  results.filter((figure) => figure.label === label).map(({ value }) => value);

function cell(values: number[], unit: string): string {
  if (values.length === 0) return '';
  const [least, most] = [Math.min(...values), Math.max(...values)].map(format);
  const middle = median(values);
  return `${format(middle)}${Number.isFinite(middle) && unit ? ` ${unit}` : ''}${least === most ? '' : ` (${least} to ${most})`}`;
}

function verdict({ side, bound, relative }: Target, value: number, ratio: number): string {
  const judged = relative ? ratio : value;
  if (Number.isNaN(judged)) return relative ? '' : 'not measured';
  return (side === 'at most' ? judged <= bound : judged >= bound) ? 'met' : 'MISSED';
}

/** A Markdown table of medians, with the range of the runs in brackets. Ratios are to the second product's. */
export function table(names: string[], results: Results[]): string {
  const compared = results.length > 1;
  const rows = [...new Map(results[0].map((figure) => [figure.label, figure])).values()].map(
    ({ label, unit, target }) => {
      const values = results.map((figures) => valuesOf(figures, label));
      const [ours, theirs = Number.NaN] = values.map(median);
      const ratio = theirs > 0 ? ours / theirs : Number.NaN;
      return [
        label,
        ...values.map((each) => cell(each, unit)),
        ...(compared ? [Number.isFinite(ratio) ? `${format(ratio)}x` : ''] : []),
        target ? `${target.side} ${format(target.bound)}${target.relative ? 'x Guacamole' : ` ${unit}`}` : '',
        target ? verdict(target, ours, ratio) : '',
      ];
    },
  );
  const head = ['Figure', ...names, ...(compared ? ['Ratio'] : []), 'Target', 'Result'];
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column].length)));
  return [head, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((text, column) => text.padEnd(widths[column])).join(' | ')} |`)
    .join('\n');
}
