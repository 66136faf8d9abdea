import { useLayoutEffect, useReducer } from 'preact/hooks';

/**
 * Renders again whenever the target fires the event, and returns the target:
 * `useChanges(console.sound).muted`, or `useChanges(console, 'statechange').state`.
 */
export function useChanges<Target extends EventTarget>(target: Target, event = 'change'): Target {
  const [, render] = useReducer((count: number, _event?: Event) => count + 1, 0);
  useLayoutEffect(() => {
    target.addEventListener(event, render);
    // A child's effect runs before this one, and may already have changed the target.
    render(undefined);
    return () => target.removeEventListener(event, render);
  }, [target, event]);
  return target;
}
