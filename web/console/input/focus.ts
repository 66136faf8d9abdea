import type { ConsoleHost } from '../host.ts';

/** Calls `listener` whenever the console may stop seeing keys and buttons come up. */
export function onInputLost(host: ConsoleHost, listener: () => void, signal: AbortSignal): void {
  // Unlike the canvas, the element itself stays focused while the focus moves inside it.
  host.element.addEventListener('blur', listener, { signal });
  window.addEventListener('blur', listener, { signal });
  document.addEventListener('visibilitychange', () => document.hidden && listener(), { signal });
}
