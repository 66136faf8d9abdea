import { FailureError } from '../../../protocol/failures/failure.ts';
import { changeHalfMade, changeUndone, changeUnknown } from '../../../protocol/failures/settings.ts';
import { same, without } from '../../../protocol/settings/setting.ts';
import { applies, differing, pick, type Setting, type VmSettings } from '../../../protocol/settings/table.ts';
import { describeChanges } from '../../../protocol/settings/wording.ts';
import type { SettingsEditor } from '../capabilities/settings.ts';
import type { Plan } from './plan.ts';

/** Makes all of a change or none, as far as VirtualBox allows. `report` hears of what stays changed. */
export async function applyChange(
  editor: SettingsEditor,
  id: string,
  plan: Plan,
  report: (changes: readonly string[]) => void,
): Promise<void> {
  const { before, after, live } = plan;
  try {
    await editor.write(id, before, after, live);
    report(describeChanges(before, after));
  } catch (error) {
    if (!(error instanceof FailureError)) throw error;
    const cause = {
      reason: error.failure.message.replace(/(?<![.!?])$/, '.'),
      remedy: error.failure.nextStep,
    };
    const read = () => editor.read(id, live).catch(() => Promise.reject(changeUnknown.error(cause)));
    // The display is switched off for some of its changes.
    const sent = (setting: Setting) =>
      setting.key === 'display' || differing(before, after).includes(setting);
    const effects = (now: VmSettings) =>
      differing(before, now).filter((each) => sent(each) && applies(each, now));
    const ours = (now: VmSettings) => differing(before, now).filter((each) => isOurs(each, now, plan));

    const halfway = await read();
    if (effects(halfway).length === 0) throw error;
    // Whether that worked is read, not believed.
    await editor.write(id, halfway, { ...halfway, ...pick(before, ours(halfway)) }, live).catch(() => {});
    const now = await read();
    const left = describeChanges(before, now, effects(now));
    if (left.length === 0) throw changeUndone.error(cause);
    report(describeChanges(before, now, ours(now)));
    throw changeHalfMade.error({ ...cause, changes: left.join('; ') });
  }
}

/** Anything else is someone else's doing, and stays. */
function isOurs({ key, kind }: Setting, now: VmSettings, { before, after }: Plan): boolean {
  if (kind !== 'entries') return same(now[key], after[key]);
  const [found = [], old = [], wanted = []] = [now, before, after].map(
    (values) => values[key] as readonly object[],
  );
  const [gained, lost] = [without(found, old), without(old, found)];
  return without(gained, wanted).length === 0 && without(lost, wanted).length === lost.length;
}
