import { type Entry, type Value, without } from './setting.ts';
import { differing, type Setting, type VmSettings } from './table.ts';

/** As `vrdp-web vm set` takes it. */
export function spell(value: Value): string {
  if (typeof value === 'boolean') return value ? 'on' : 'off';
  if (typeof value !== 'object') return String(value);
  return value.every((item) => typeof item === 'string') ? value.join() : JSON.stringify(value);
}

const MAX_QUOTED = 200;

/** For the audit log, and for a change that is refused or could not be undone. */
export const describeChanges = (
  before: VmSettings,
  after: VmSettings,
  settings = differing(before, after),
): string[] => settings.flatMap((setting) => describeChange(setting, before, after));

function describeChange({ key, kind }: Setting, before: VmSettings, after: VmSettings): string[] {
  const quoted = (value: Value) =>
    `"${spell(value).replace(new RegExp(`(?<=^.{${MAX_QUOTED}}).+`, 'su'), '…')}"`;
  if (kind !== 'entries') return [`${key} from ${quoted(before[key])} to ${quoted(after[key])}`];
  const [old, now] = [before[key], after[key]] as [readonly Entry[], readonly Entry[]];
  const filled = (entry: Entry) => JSON.stringify(entry, (_, value) => (value === '' ? undefined : value));
  const changes = [
    ...without(old, now).map((entry) => `${key} lost ${filled(entry)}`),
    ...without(now, old).map((entry) => `${key} gained ${filled(entry)}`),
  ];
  return changes.length > 0 ? changes : [`${key} in another order`];
}
