import type { CloneRequest } from '../api/clones.ts';

const LEAST_DIGITS = 2;

/** With a count, the names are numbered, with as many digits as let them sort. */
export function cloneNames({
  name,
  count,
  from = 1,
}: Pick<CloneRequest, 'name' | 'count' | 'from'>): string[] {
  if (count === undefined) return [name];
  const digits = Math.max(LEAST_DIGITS, String(from + count - 1).length);
  return Array.from({ length: count }, (_, index) => `${name}-${String(from + index).padStart(digits, '0')}`);
}
