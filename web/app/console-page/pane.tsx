import type { ComponentChildren } from 'preact';

interface PaneProps {
  label: string;
  /** `beside` shares the room with the screen: at its side, or under it in a narrow window. */
  place: 'beside' | 'instead' | 'hidden';
  children: ComponentChildren;
}

/** A second view of a machine, such as its serial console. Its children are laid out as a flex column. */
export const Pane = ({ label, place, children }: PaneProps) => (
  <section class={`pane ${place}`} aria-label={label}>
    {children}
  </section>
);
