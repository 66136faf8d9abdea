import type { MachineSummary } from '../api/machines.ts';
import type { Snapshot } from '../api/virtualbox.ts';
import { ambiguousName, unknownName, unknownSnapshot } from '../failures/scripts.ts';
import { isVm } from './is-vm.ts';

/** The one with this id, or else with this name. A name that several have is refused, with each described. */
function findNamed<T extends { readonly id: string; readonly name: string }>(
  all: readonly T[],
  name: string,
  describe: (candidate: T) => string,
): T | undefined {
  const byId =
    all.find(({ id }) => id === name) ?? all.find(({ id }) => isUuid(id) && id === name.toLowerCase());
  const found = byId ? [byId] : all.filter((each) => each.name === name);
  if (found.length > 1) throw ambiguousName.error({ name, candidates: found.map(describe).join('; ') });
  return found[0];
}

const isUuid = (id: string) => /^[\da-f-]{36}$/.test(id);

export function machineNamed(machines: readonly MachineSummary[], name: string): MachineSummary {
  const found = findNamed(machines, name, (each) =>
    isVm(each) ? `${each.id} (on ${each.host}, in ${each.groups.join(', ')})` : each.id,
  );
  if (!found) throw unknownName.error({ name });
  return found;
}

export function snapshotNamed(snapshots: readonly Snapshot[], name: string): Snapshot {
  const found = findNamed(snapshots, name, ({ id, takenAt }) => (takenAt ? `${id} (taken ${takenAt})` : id));
  if (!found) throw unknownSnapshot.error({ name });
  return found;
}
