import { Columns2, Grid3x3 } from 'lucide-preact';
import type { GroupProps, SelectionProps } from '../props.ts';
import { idsOf, MAX_OPEN, wallHref } from './address.ts';

export function WatchSelection({ machines }: SelectionProps) {
  const machine = idsOf(machines);
  return (
    <>
      <a class="button primary" href={wallHref({ machine })}>
        <Grid3x3 />
        Watch
      </a>
      {machine.length > 1 && machine.length <= MAX_OPEN && (
        <a class="button secondary" href={wallHref({ machine, open: machine })}>
          <Columns2 />
          Side by side
        </a>
      )}
    </>
  );
}

export const WatchGroup = ({ group, host, title }: GroupProps) => (
  <a class="button ghost" href={wallHref({ group, host })} aria-label={`Watch ${title}`}>
    <Grid3x3 />
    Watch
  </a>
);
