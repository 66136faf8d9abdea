import type { LucideIcon } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import './screen-notice.css';

/** Over the screen, not above it: a new row would resize a guest that follows the window. */
export const ScreenNotices = ({ raised, children }: { raised?: boolean; children: ComponentChildren }) => (
  <div class={raised ? 'screen-notices raised' : 'screen-notices'} aria-live="polite">
    {children}
  </div>
);

interface ScreenNoticeProps {
  icon: LucideIcon;
  message: string;
  /** In red, for something that must not be overlooked. */
  live?: boolean;
  /** Buttons. */
  children: ComponentChildren;
}

export const ScreenNotice = ({ icon: Icon, message, live, children }: ScreenNoticeProps) => (
  <div class={live ? 'screen-notice live' : 'screen-notice'}>
    <Icon />
    <p>{message}</p>
    {children}
  </div>
);
