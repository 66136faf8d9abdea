import { Button } from './button.tsx';

/** For a list that is read `size` entries at a time. One more is asked for, to learn whether there are more. */
export const pageAt = (offset: number, size: number) => ({ offset, limit: size + 1 });

interface PagerProps {
  offset: number;
  size: number;
  /** How many entries came. */
  count: number;
  onChange(offset: number): void;
}

export function Pager({ offset, size, count, onChange }: PagerProps) {
  if (offset === 0 && count <= size) return null;
  return (
    <nav class="row" aria-label="Pages">
      <p class="grow muted small" role="status">
        {count > 0 && `${offset + 1} to ${offset + Math.min(count, size)}`}
      </p>
      <Button disabled={offset === 0} onClick={() => onChange(offset - size)}>
        Previous
      </Button>
      <Button disabled={count <= size} onClick={() => onChange(offset + size)}>
        Next
      </Button>
    </nav>
  );
}
