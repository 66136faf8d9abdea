import { useState } from 'preact/hooks';

/** Runs a button's work, and remembers which is under way and why the last one failed. */
export function useAction<Name extends string>() {
  const [busy, setBusy] = useState<Name>();
  const [error, setError] = useState<string>();
  const run = (name: Name, work: () => Promise<void>) => {
    setBusy(name);
    setError(undefined);
    work()
      .catch(({ message }) => setError(message))
      .finally(() => setBusy(undefined));
  };
  return { busy, error, run };
}
