import type { MachineSummary } from '../../protocol/api/machines.ts';
import { ambiguousName, unknownName } from '../../protocol/failures/scripts.ts';
import { isVm } from '../../protocol/virtualbox/is-vm.ts';

/** The one with this id, or else with this name. A name that several have is refused, with each described. */
export function findNamed<T extends { readonly id: string; readonly name: string }>(
  all: readonly T[],
  name: string,
  describe: (candidate: T) => string,
): T | undefined {
  const byId = all.find(({ id }) => id === name) ?? all.find(({ id }) => id === name.toLowerCase());
  const found = byId ? [byId] : all.filter((each) => each.name === name);
  if (found.length > 1) throw ambiguousName.error({ name, candidates: found.map(describe).join('; ') });
  return found[0];
}

export function findMachine(machines: readonly MachineSummary[], name: string): MachineSummary {
  const found = findNamed(machines, name, (each) =>
    isVm(each) ? `${each.id} (on ${each.host}, in ${each.groups.join(', ')})` : each.id,
  );
  if (!found) throw unknownName.error({ name });
  return found;
}
