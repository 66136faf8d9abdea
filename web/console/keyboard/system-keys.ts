import type { ConsoleHost, Session } from '../host.ts';

/** The Keyboard Lock API, which Chromium has on secure origins. */
interface KeyboardLock {
  lock(): Promise<void>;
  unlock(): void;
}

/** In full screen, and while the console has the focus, takes keys such as Alt+Tab and Ctrl+W too. */
export function captureSystemKeys(host: ConsoleHost, session: Session): void {
  const keyboard = (navigator as { keyboard?: Partial<KeyboardLock> }).keyboard;
  let locked = false;

  const update = () => {
    const focused = host.root.activeElement !== null;
    const wanted = document.fullscreenElement !== null && focused && session.can('control');
    if (wanted === locked) return;
    locked = wanted;
    // Refused inside a frame, where those keys simply stay with the browser.
    if (wanted) keyboard?.lock?.().catch(() => {});
    else keyboard?.unlock?.();
  };

  const { signal } = session;
  document.addEventListener('fullscreenchange', update, { signal });
  host.element.addEventListener('focus', update, { signal });
  host.element.addEventListener('blur', update, { signal });
  session.onControlChange(update);
  session.lifetime.add(() => locked && keyboard?.unlock?.());
  update();
}
