import { signal } from '@preact/signals';
import type { SettingsChange } from '../../../protocol/api/settings.ts';
import { problemsOf, withChanges } from '../../../protocol/settings/checks.ts';
import { same } from '../../../protocol/settings/setting.ts';
import {
  applies,
  differing,
  pick,
  SETTINGS,
  type Setting,
  type SomeSettings,
  type VmSettings,
} from '../../../protocol/settings/table.ts';

interface Edits {
  readonly typed: SomeSettings;
  /** What each of them was when it was edited. */
  readonly seen: SomeSettings;
}

/** By VM, so that a look at its console, to shut it down, loses nothing. */
const drafts = signal<Readonly<Record<string, Edits>>>({});
const NO_EDITS: Edits = { typed: {}, seen: {} };

export type Draft = ReturnType<typeof draftOf>;

/** The unsaved edits of one VM, on top of its settings as they are now. */
export function draftOf(id: string, current: VmSettings) {
  const { typed, seen } = drafts.value[id] ?? NO_EDITS;
  const overtaken = differing({ ...current, ...seen }, current);
  const standing = SETTINGS.filter((setting) => setting.key in typed && !overtaken.includes(setting));
  const shown: VmSettings = { ...current, ...pick(typed as VmSettings, standing) };
  const after = withChanges(current, shown);
  const changed = differing(current, after).filter((setting) => applies(setting, after));
  const wanted = withChanges(current, typed);
  const keep = (edits: Edits) => {
    drafts.value = { ...drafts.value, [id]: edits };
  };
  // A device's other settings were chosen for what it is connected to.
  const premises = changed.flatMap((setting): Setting[] => [setting, setting.device?.first ?? setting]);

  return {
    current,
    /** As typed. */
    shown,
    after,
    changed,
    problems: problemsOf(current, after),
    /** Edits that are dropped, because someone else has set those otherwise. */
    lost: overtaken.filter(({ key }) => !same(wanted[key], current[key])),
    change: { ...pick(after, changed), expected: pick(current, premises) } satisfies SettingsChange,
    edit(edits: SomeSettings): void {
      const edited = SETTINGS.filter((setting) => setting.key in edits || standing.includes(setting));
      keep({ typed: pick({ ...shown, ...edits }, edited), seen: pick(current, edited) });
    },
    discard: () => keep(NO_EDITS),
  };
}
