import type { VmDetails, VmSummary } from '../../../protocol/virtualbox/api.ts';
import { machinePath } from '../api.ts';
import { type Answer, useAnswer } from '../use-answer.tsx';

export const useDetails = (vm: VmSummary): Answer<VmDetails> =>
  useAnswer(machinePath(vm.id, 'details'), vm.revision);
