/** Cuts a list up, so that no query has too many values. */
export function* inBatches<T>(items: readonly T[], size = 200): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
