import type { ComponentChildren } from 'preact';
import './panel.css';

interface PanelProps {
  title: ComponentChildren;
  /** Beside the title. */
  actions?: ComponentChildren;
  children: ComponentChildren;
}

/** A framed section of a page. In an element of the class `panels`, they stand side by side where there is room. */
export const Panel = ({ title, actions, children }: PanelProps) => (
  <section class="page-panel stack">
    <div class="row panel-heading">
      <h2>{title}</h2>
      {actions}
    </div>
    {children}
  </section>
);

/** Names and their values. One without a value is left out. */
export const Facts = ({ facts }: { facts: Record<string, ComponentChildren> }) => (
  <dl class="facts">
    {Object.entries(facts)
      .filter(([, value]) => value)
      .map(([name, value]) => (
        <div key={name}>
          <dt class="muted">{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
  </dl>
);
