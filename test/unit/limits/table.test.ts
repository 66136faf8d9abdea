import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';

const PAGE = new URL('../../../docs/limits.md', import.meta.url);
/** Each figure links to its file, and has its constant's name for a title. */
const FIGURE = /\[([^\]]+)\]\((\S+) "(\w+)"\)/g;
const UNITS = {
  KiB: 2 ** 10,
  MiB: 2 ** 20,
  MB: 1e6,
  GB: 1e9,
  s: 1000,
  minutes: 60_000,
  hours: 3_600_000,
  days: 86_400_000,
};

const rows = readFileSync(PAGE, 'utf8')
  .match(/^\| (?!What ).*/gm)
  .map((row) => row.split('|'));

/** Most limits are private to their files, so they are read from the source. */
function constantIn(source, name) {
  const definition = new RegExp(`\\b${name}(?:(?:: Size)? =|:) (?:.*\\.default\\()?(\\{.*\\}|[\\w *+<]+)`);
  const expression = definition.exec(source)[1].replace(/\b[A-Z]\w+/g, (other) => constantIn(source, other));
  const value = runInNewContext(`(${expression})`);
  return value.width ? `${value.width}x${value.height}` : value;
}

function statedValue(figure, name) {
  const [number, unit] = figure.replaceAll(',', '').split(' ');
  if (number.includes('x')) return number;
  const constantUnit = name.endsWith('_DAYS') ? UNITS.days : name.endsWith('_SECONDS') ? UNITS.s : 1;
  return (Number(number) * (unit ? UNITS[unit] : 1)) / constantUnit;
}

it.each(rows.map(([, what, limit]) => [what.trim(), limit]))('the table has the limit of: %s', (_, limit) => {
  const figures = [...limit.matchAll(FIGURE)];
  expect(figures).not.toEqual([]);
  expect(limit.replace(FIGURE, '')).not.toMatch(/\d/);
  for (const [, figure, path, name] of figures) {
    expect(statedValue(figure, name), name).toBe(constantIn(readFileSync(new URL(path, PAGE), 'utf8'), name));
  }
});
