import { PROBLEM_PARAMETER, SIGN_IN_PROBLEMS } from '../../../protocol/accounts/sign-in.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { toast } from '../ui/toast.tsx';

/** Takes it out of the address, so that a reload does not repeat it. */
export function takeProblem(): Failure | undefined {
  const page = new URL(location.href);
  const key = page.searchParams.get(PROBLEM_PARAMETER);
  page.searchParams.delete(PROBLEM_PARAMETER);
  history.replaceState(history.state, '', page);
  return Object.entries(SIGN_IN_PROBLEMS).find(([each]) => each === key)?.[1]();
}

export function toastProblem(): void {
  const problem = takeProblem();
  if (problem) toast({ level: 'error', message: `${problem.message} You are still signed in as before.` });
}
