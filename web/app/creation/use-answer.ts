import { useEffect, useState } from 'preact/hooks';
import type { ApiError } from '../request.ts';

/** The answer to the question that `key` stands for. While it is `stale`, the value is that of an earlier one. */
export function useAnswer<T>(key: string, ask: () => Promise<T | undefined>) {
  const [state, setState] = useState<{ key?: string; value?: T | undefined; error?: ApiError }>({});
  useEffect(() => {
    let wanted = true;
    ask().then(
      (value) => wanted && setState({ key, value }),
      (error) => wanted && setState(({ value }) => ({ key, value, error })),
    );
    return () => {
      wanted = false;
    };
  }, [key]);
  const current = state.key === key;
  return {
    value: state.value,
    error: current ? state.error : undefined,
    stale: !current || state.error !== undefined,
  };
}
