import type { FailureError } from '../../../protocol/failures/failure.ts';
import { badSetting } from '../../../protocol/failures/settings.ts';
import { labelOf, type Setting } from '../../../protocol/settings/table.ts';

export const refusal = (setting: Setting, problem: string): FailureError =>
  badSetting.error({ setting: setting.key, label: labelOf(setting), problem });
