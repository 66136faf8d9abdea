import type { MachineSummary } from '../../../protocol/api/machines.ts';

/** More would leave each too little room to work in. */
export const MAX_OPEN = 4;

/** What a wall shows: the chosen machines, or else all in a group or on a host. It is all in the address. */
export interface Wall {
  readonly machine: readonly string[];
  readonly group: string | undefined;
  readonly host: string | undefined;
  /** The machines whose consoles are open. */
  readonly open: readonly string[];
}

export const idsOf = (machines: readonly MachineSummary[]): string[] => machines.map(({ id }) => id);

export function wallHref(wall: Partial<Wall>): string {
  const pairs = Object.entries(wall).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => [name, value]),
  );
  return `#/wall?${new URLSearchParams(pairs)}`;
}

export const wallAt = (query: URLSearchParams): Wall => ({
  machine: query.getAll('machine'),
  group: query.get('group') ?? undefined,
  host: query.get('host') ?? undefined,
  open: [...new Set(query.getAll('open'))].slice(0, MAX_OPEN),
});
