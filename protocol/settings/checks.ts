import { UNSTORABLE } from '../virtualbox/limits.ts';
import { isLive, isSaved } from '../virtualbox/states.ts';
import { problemWithSerialEnd } from './devices.ts';
import { type Entry, type Field, same, type Value, without } from './setting.ts';
import { applies, differing, SETTINGS, type Setting, type SomeSettings, type VmSettings } from './table.ts';

/** Whether it names what its device is connected to. */
export const isEnd = ({ name }: Setting): boolean => name === 'network' || name === 'path';

/** Why a setting cannot be changed in this state, if it cannot. With `values`, between those two. */
export function whyFixed(setting: Setting, state: string, values: readonly Value[] = []): string | undefined {
  const now = isLive(state) ? 'running' : isSaved(state) ? 'saved' : 'off';
  const when = values.includes(setting.absent!) ? 'off' : setting.when;
  if (now === 'off' || when === now || when === 'always') return undefined;
  if (now === 'running') return `while the VM runs: ${setting.why ?? 'the guest is using that hardware'}`;
  return `while the VM is saved: ${setting.why ?? 'its saved state includes that hardware'}`;
}

export const howToUnfix = (state: string): string =>
  isLive(state) ? 'Shut the VM down first.' : 'Start the VM and shut it down, or discard its saved state.';

/** Spells a value as VirtualBox will. */
function tidy(field: Field, value: Value): Value {
  if (field.kind === 'text') return field.tidy?.(value as string) ?? value;
  if (field.kind === 'list') return (value as string[]).map((item) => item.trim()).filter(Boolean);
  if (field.kind !== 'entries') return value;
  const columns = Object.entries(field.columns);
  return (value as Entry[]).map(
    (entry) =>
      Object.fromEntries(columns.map(([name, column]) => [name, tidy(column, entry[name]!)])) as Entry,
  );
}

/** The settings as VirtualBox would report them after a change. What would have no effect is left out. */
export function withChanges(before: VmSettings, changes: SomeSettings): VmSettings {
  const given = { ...before, ...changes };
  const values = SETTINGS.map((setting) => {
    const { key } = setting;
    if (!applies(setting, given)) return [key, isEnd(setting) ? '' : before[key]];
    return [key, same(before[key], given[key]) ? before[key] : tidy(setting, given[key])];
  });
  const after: VmSettings = Object.fromEntries(values);
  return after.groups.length > 0 ? after : { ...after, groups: ['/'] };
}

/** The end of a sentence that begins with its label. What a list had before is not judged. */
export function problemWith(field: Field, value: Value, before: Value = []): string | undefined {
  switch (field.kind) {
    case 'switch':
      return undefined;
    case 'number': {
      const fits = Number.isInteger(value) && Number(value) >= field.min && Number(value) <= field.max;
      return fits ? undefined : `must be a whole number from ${field.min} to ${field.max}`;
    }
    case 'choice':
      return Object.hasOwn(field.choices, String(value))
        ? undefined
        : `must be one of ${Object.keys(field.choices).join(', ')}`;
    case 'text': {
      const text = value as string;
      if (text.length > field.maxLength) return `must have at most ${field.maxLength} characters`;
      if (UNSTORABLE.test(text) || (!field.lines && /[\t\n\r]/.test(text)))
        return 'must not hold control characters';
      return field.problem?.(text);
    }
  }
  const items = value as readonly (string | Entry)[];
  const added = without(items, before as typeof items);
  if (added.length > 0 && items.length > field.max) return `must have at most ${field.max} entries`;
  if (field.kind === 'list') {
    if (new Set(items).size < items.length) return 'must not name one twice';
    const bad = (added as string[]).find((item) => problemWith(field.of, item));
    return bad === undefined ? undefined : `has "${bad}", which ${problemWith(field.of, bad)}`;
  }
  const names = (items as Entry[]).map(({ name }) => name);
  if (field.byName && new Set(names).size < names.length) return 'must not have two entries of one name';
  for (const entry of added as Entry[]) {
    const which = `${field.noun} ${items.indexOf(entry) + 1}`;
    for (const [name, column] of Object.entries(field.columns)) {
      const problem = problemWith(column, entry[name]!);
      if (problem) return `(${which}): the ${column.label.toLowerCase()} ${problem}`;
    }
  }
  return undefined;
}

/** The settings that a change sends: those that differ, and the name or path of what a device is newly connected to. */
export function touched(before: VmSettings, after: VmSettings): Setting[] {
  const changed = differing(before, after);
  return SETTINGS.filter((each) =>
    isEnd(each)
      ? applies(each, after) && (changed.includes(each) || changed.includes(each.device!.first))
      : changed.includes(each),
  );
}

/** What is wrong with the new values, whatever the host. */
export function problemsOf(before: VmSettings, after: VmSettings): Map<Setting, string> {
  const problems = new Map<Setting, string>();
  for (const setting of touched(before, after)) {
    const { key, name, device } = setting;
    const problem =
      problemWith(setting, after[key], before[key]) ??
      (name === 'path' && problemWithSerialEnd(after[device!.first.key] as string, after[key] as string));
    if (problem) problems.set(setting, problem);
  }
  return problems;
}
