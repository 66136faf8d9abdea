/** NaN for no values. */
export function quantile(values: number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const place = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below === above ? (below ?? Number.NaN) : below + (above - below) * (place % 1);
}

export const median = (values: number[]): number => quantile(values, 0.5);

/** By how much the last third of a series lies above its first third. */
export function growth(series: number[]): number {
  const third = Math.ceil(series.length / 3);
  return median(series.slice(-third)) - median(series.slice(0, third));
}
