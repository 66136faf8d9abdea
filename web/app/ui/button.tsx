import type { LucideIcon } from 'lucide-preact';
import type { ComponentProps } from 'preact';
import { Spinner } from './progress.tsx';
import './button.css';

export type ButtonVariant = 'primary' | 'secondary' | 'ghost' | 'danger';

type NativeProps = Omit<ComponentProps<'button'>, 'icon' | 'class' | 'role'>;

interface ButtonProps extends NativeProps {
  variant?: ButtonVariant | undefined;
  icon?: LucideIcon | undefined;
  /** Shows a spinner and ignores clicks. Unlike `disabled`, it keeps the focus. */
  busy?: boolean | undefined;
}

export function Button({ variant = 'secondary', icon: Icon, busy, children, onClick, ...rest }: ButtonProps) {
  return (
    <button
      type="button"
      class={`button ${variant}`}
      aria-disabled={busy || undefined}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      {...rest}
    >
      {busy ? <Spinner /> : Icon && <Icon />}
      {children}
    </button>
  );
}

interface IconButtonProps extends NativeProps {
  icon: LucideIcon;
  label: string;
}

/** Give it `aria-pressed` to make it a toggle. */
export function IconButton({ icon: Icon, label, ...rest }: IconButtonProps) {
  return (
    <button type="button" class="button ghost square" aria-label={label} title={label} {...rest}>
      <Icon />
    </button>
  );
}
