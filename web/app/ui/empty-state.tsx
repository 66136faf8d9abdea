import type { LucideIcon } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { Advice } from './advice.tsx';
import { Spinner } from './progress.tsx';
import type { Tone } from './status.tsx';
import './status.css';
import './empty-state.css';

interface EmptyStateProps {
  /** Without one, a spinner. */
  icon?: LucideIcon | undefined;
  tone?: Tone | undefined;
  title: string;
  message?: ComponentChildren;
  nextStep?: ComponentChildren;
  /** Announces the message as a failure. */
  alert?: boolean | undefined;
  /** Buttons, the main one first. */
  children?: ComponentChildren;
}

/** Stands where content is missing, and says why: an empty, waiting or failed state. */
export function EmptyState(props: EmptyStateProps) {
  const { icon: Icon, tone = 'neutral', title, message, nextStep, alert, children } = props;
  return (
    <div class={`empty-state tone-${tone}`}>
      <div class="empty-state-icon">{Icon ? <Icon /> : <Spinner />}</div>
      <h2>{title}</h2>
      {/* The key makes a new element of an alert, which is what gets it announced. */}
      <div key={alert} class="empty-state-text" role={alert ? 'alert' : undefined}>
        <Advice message={message} nextStep={nextStep} />
      </div>
      <div class="empty-state-actions">{children}</div>
    </div>
  );
}
