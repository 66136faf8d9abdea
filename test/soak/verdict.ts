import { median } from '../bench/measure/statistics.ts';

/**
 * How far each figure may rise: from one rest to another, and under load, where the number of visitors
 * varies. Compiled code and the allocator account for what memory is allowed.
 */
const FIGURES = [
  { key: 'heap', label: 'Heap, MB', atRest: 4, underLoad: 3 },
  { key: 'buffers', label: 'Buffers, MB', atRest: 4, underLoad: 16 },
  { key: 'resident', label: 'Resident, MB', atRest: 64, underLoad: 48 },
  { key: 'sockets', label: 'Sockets', atRest: 0, underLoad: 10 },
  { key: 'timers', label: 'Timers', atRest: 0, underLoad: 40 },
  { key: 'listeners', label: 'Listeners', atRest: 0, underLoad: 250 },
  { key: 'lifetimes', label: 'Lifetimes', atRest: 0, underLoad: 40 },
  { key: 'functions', label: 'Functions', atRest: 200, underLoad: 800 },
];

/** A Markdown table, and the figures that grew. The first third of the load fills caches, and is left out. */
export function judge({ before, underLoad, after }) {
  const third = Math.floor(underLoad.length / 3);
  const rows = FIGURES.map(({ key, label, ...allowed }) => {
    const [middle, last] = [underLoad.slice(-2 * third, -third), underLoad.slice(-third)].map((samples) =>
      median(samples.map((sample) => sample[key])),
    );
    const flat = after[key] - before[key] <= allowed.atRest && last - middle <= allowed.underLoad;
    return { label, flat, values: [before[key], middle, last, after[key]] };
  });
  const cells = [
    ['Figure', 'At rest', 'Load, middle third', 'Load, last third', 'At rest again', 'Result'],
    Array(6).fill('---'),
    ...rows.map(({ label, flat, values }) => [
      label,
      ...values.map((value) => value.toLocaleString('en', { maximumFractionDigits: 1 })),
      flat ? 'flat' : 'GREW',
    ]),
  ];
  return {
    table: cells.map((row) => `| ${row.join(' | ')} |`).join('\n'),
    grown: rows.filter(({ flat }) => !flat).map(({ label }) => label),
  };
}
