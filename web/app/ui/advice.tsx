import type { ComponentChildren } from 'preact';

/** A command in backticks, or a SHA-256 fingerprint. The full stop after one would stand alone. */
const LITERAL = /`([^`]+)`|((?:[\dA-F]{2}:){31}[\dA-F]{2})\.?/;

/** What happened, and what to do about it. */
export const Advice = ({ message, nextStep }: Record<'message' | 'nextStep', ComponentChildren>) => (
  <>
    {message && (
      <p>
        <Prose>{message}</Prose>
      </p>
    )}
    {nextStep && (
      <p class="muted">
        <Prose>{nextStep}</Prose>
      </p>
    )}
  </>
);

/** Sets apart what must be read exactly. It stays text throughout. */
function Prose({ children }: { children: ComponentChildren }) {
  if (typeof children !== 'string') return children;
  const literal = LITERAL.exec(children);
  if (!literal) return children;
  const [whole, command, fingerprint] = literal;
  return (
    <>
      {children.slice(0, literal.index)}
      <code class={fingerprint && 'fingerprint'}>{command ?? fingerprint}</code>
      <Prose>{children.slice(literal.index + whole.length)}</Prose>
    </>
  );
}
