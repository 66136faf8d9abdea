import { CircleAlert, Info, TriangleAlert } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { Advice } from './advice.tsx';
import './status.css';

export type Tone = 'neutral' | 'accent' | 'success' | 'warning' | 'danger';

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ComponentChildren }) {
  return <span class={`badge tone-${tone}`}>{children}</span>;
}

/** A state, as a coloured dot and a word. */
export function Status({ tone, children }: { tone: Tone; children: ComponentChildren }) {
  return <span class={`status tone-${tone}`}>{children}</span>;
}

const CALLOUT_ICONS = { neutral: Info, warning: TriangleAlert, danger: CircleAlert };

interface CalloutProps {
  /** `danger` is for a failure, and is announced as an alert. */
  tone?: keyof typeof CALLOUT_ICONS;
  /** Announces it as an alert in another tone too. */
  alert?: boolean;
  message: ComponentChildren;
  nextStep?: ComponentChildren;
  /** Under both. */
  evidence?: ComponentChildren;
  /** Buttons. */
  children?: ComponentChildren;
}

/** A message that stays in place for as long as it is true. */
export function Callout({
  tone = 'neutral',
  alert = tone === 'danger',
  message,
  nextStep,
  evidence,
  children,
}: CalloutProps) {
  const Icon = CALLOUT_ICONS[tone];
  return (
    <div class={`callout tone-${tone}`}>
      <Icon />
      <div class="callout-body">
        <div class="callout-text" role={alert ? 'alert' : undefined}>
          <Advice message={message} nextStep={nextStep} />
          {evidence}
        </div>
        {children && <div class="row">{children}</div>}
      </div>
    </div>
  );
}
