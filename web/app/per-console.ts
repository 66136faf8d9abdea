import { type Signal, signal } from '@preact/signals';
import type { VrdpConsole } from '../console/index.ts';

/** State that several parts of one console share. Each console on the page has its own. */
export function perConsole<T>(initial: T): (console: VrdpConsole) => Signal<T> {
  const signals = new WeakMap<VrdpConsole, Signal<T>>();
  return (console) => {
    if (!signals.has(console)) signals.set(console, signal(initial));
    return signals.get(console)!;
  };
}
