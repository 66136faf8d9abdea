import type { Failure, FailureCode } from '../../../protocol/relay/failure.ts';

/** What to do if multi-connection is not the cause. */
const OTHERWISE: Partial<Record<FailureCode, string>> = {
  'logon-refused': "If it is on, enter the VM's credentials.",
  'replaced-or-stopped': 'If it is on, check that the VM still runs.',
};

/**
 * Each monitor takes a connection, and by default a VM admits one: it refuses the second, or drops the
 * first, and never says why. With another monitor open, that is the likeliest cause.
 */
export function blameOtherMonitor(failure: Failure, other: number | undefined): Failure {
  const otherwise = OTHERWISE[failure.code];
  if (other === undefined || !otherwise) return failure;
  const cause = `Monitor ${other} of this machine was opened too, and two at once need multi-connection`;
  return { ...failure, nextStep: `${cause}: VBoxManage modifyvm NAME --vrde-multi-con on. ${otherwise}` };
}
