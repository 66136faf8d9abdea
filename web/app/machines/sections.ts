import type { MachineSummary } from '../../../protocol/api/machines.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { describeState } from './state.ts';

export interface Section {
  readonly key: string;
  /** The host, where there are several, and then the group's path. Empty for machines in neither. */
  readonly path: readonly string[];
  readonly group: string;
  readonly host: string | undefined;
  readonly machines: MachineSummary[];
}

/** By a host's id. */
export type HostNames = ReadonlyMap<string, string>;

/** Puts `web-2` before `web-10`. */
const { compare } = new Intl.Collator(undefined, { numeric: true });

export const byName = (a: MachineSummary, b: MachineSummary): number => compare(a.name, b.name);

export const groupsOf = ({ groups }: MachineSummary): readonly string[] => (groups?.length ? groups : ['/']);

const plain = (text: string) => text.normalize('NFD').replaceAll(/\p{M}/gu, '').toLowerCase();

/** The machines in which every word of the query occurs, whatever its case and accents. */
export function search(all: readonly MachineSummary[], query: string, hosts: HostNames): MachineSummary[] {
  const words = plain(query).split(/\s+/);
  return all.filter((machine) => {
    const more = isVm(machine) ? [machine.osType, hosts.get(machine.host)] : [];
    const text = plain(
      [machine.name, describeState(machine).label, ...more, ...(machine.groups ?? [])].join(' '),
    );
    // A part of a UUID would match nearly any digits.
    return words.every((word) => text.includes(word) || word === plain(machine.id));
  });
}

/** Sorts machines under their hosts and groups. As in VirtualBox, a VM appears in each of its groups. */
export function toSections(machines: readonly MachineSummary[], hosts: HostNames): Section[] {
  const sections = new Map<string, Section>();
  for (const machine of machines.toSorted(byName)) {
    for (const place of placesOf(machine, hosts)) {
      const key = JSON.stringify(place.path);
      if (!sections.has(key)) sections.set(key, { ...place, key, machines: [] });
      sections.get(key)!.machines.push(machine);
    }
  }
  return [...sections.values()].sort((a, b) => comparePaths(a.path, b.path));
}

function placesOf(machine: MachineSummary, hosts: HostNames): Omit<Section, 'key' | 'machines'>[] {
  const host = isVm(machine) && hosts.size > 1 ? machine.host : undefined;
  const start = host === undefined ? [] : [hosts.get(host) ?? host];
  return groupsOf(machine).map((group) => ({
    group,
    host,
    path: [...start, ...group.split('/').filter(Boolean)],
  }));
}

function comparePaths(a: readonly string[], b: readonly string[]): number {
  const index = a.findIndex((part, at) => part !== b[at]);
  return index < 0 ? a.length - b.length : compare(a[index]!, b[index] ?? '');
}
