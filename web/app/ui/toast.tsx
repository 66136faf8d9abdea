import { signal } from '@preact/signals';
import { CircleAlert, Info, X } from 'lucide-preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import { IconButton } from './button.tsx';
import './toast.css';

const MAX_TOASTS = 4;
const INFO_MS = 6000;

interface Toast {
  readonly level: 'info' | 'error';
  readonly message: string;
  readonly nextStep?: string | undefined;
  /** What was tried, where that can be tried again. */
  readonly attempt?: string | undefined;
}

const toasts = signal<readonly Toast[]>([]);

/** Information goes by itself; an error stays until it is dismissed. A repeat replaces its original. */
export function toast(entry: Toast): void {
  const others = toasts.peek().filter(({ message }) => message !== entry.message);
  toasts.value = [...others, entry].slice(-MAX_TOASTS);
}

/** Shows whatever was thrown, with its next step if it has one. */
export const toastError = (error: unknown): void => toast(errorToast(error));

/** Call it as an attempt begins: the error of the last one goes, and the result shows that of this one. */
export function toastErrorOf(attempt: string): (error: unknown) => void {
  for (const each of toasts.peek()) if (each.attempt === attempt) dismiss(each);
  return (error) => toast({ ...errorToast(error), attempt });
}

function errorToast(error: unknown): Toast {
  const { message = String(error), nextStep } = Object(error) as Partial<Toast>;
  return { level: 'error', message, nextStep };
}

export function dismiss(entry: Toast): void {
  toasts.value = toasts.peek().filter((other) => other !== entry);
}

/** Mounted once, by the application. */
export function Toasts() {
  const region = useRef<HTMLElement>(null);
  const newest = toasts.value.at(-1);

  // Showing it anew lifts it above any dialog that has opened since.
  useLayoutEffect(() => {
    region.current!.togglePopover(false);
    region.current!.togglePopover(true);
  }, [newest]);

  return (
    <section ref={region} class="toasts" popover="manual" aria-label="Notifications" aria-live="polite">
      {toasts.value.map((entry) => (
        <ToastView key={entry.message} entry={entry} />
      ))}
    </section>
  );
}

function ToastView({ entry }: { entry: Toast }) {
  const isError = entry.level === 'error';

  useEffect(() => {
    if (isError) return undefined;
    const timer = setTimeout(() => dismiss(entry), INFO_MS);
    return () => clearTimeout(timer);
  }, [entry]);

  return (
    <div class={`toast ${entry.level}`}>
      {isError ? <CircleAlert /> : <Info />}
      <div class="grow" role={isError ? 'alert' : 'status'}>
        <p>{entry.message}</p>
        {entry.nextStep && <p class="muted">{entry.nextStep}</p>}
      </div>
      <IconButton icon={X} label="Dismiss" onClick={() => dismiss(entry)} />
    </div>
  );
}
