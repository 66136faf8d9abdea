import { useState } from 'preact/hooks';
import type { ApiError } from './request.ts';
import { Callout } from './ui/status.tsx';

/** The state of a form that calls the API: `run` does one call at a time, and `alert` says why it failed. */
export function useAttempt() {
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<Pick<ApiError, 'message' | 'nextStep'>>();

  async function run(work: () => Promise<unknown>): Promise<void> {
    if (busy) return;
    setBusy(true);
    setError(undefined);
    try {
      await work();
    } catch (failure) {
      setError(failure as ApiError);
    }
    setBusy(false);
  }

  const alert = error && <Callout tone="danger" message={error.message} nextStep={error.nextStep} />;
  return { busy, error, alert, run, reset: () => setError(undefined) };
}
