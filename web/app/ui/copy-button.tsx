import { Check, Copy } from 'lucide-preact';
import { useState } from 'preact/hooks';
import { Button } from './button.tsx';

interface CopyButtonProps {
  /** It must be on show too, since a page on plain HTTP may not copy. Key the button by it if it changes. */
  text: string;
  label?: string;
  autofocus?: boolean;
}

export function CopyButton({ text, label = 'Copy', ...rest }: CopyButtonProps) {
  const [outcome, setOutcome] = useState<'Copied' | 'Copy it by hand'>();

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome('Copied');
    } catch {
      setOutcome('Copy it by hand');
    }
  }

  return (
    <Button variant="primary" icon={outcome === 'Copied' ? Check : Copy} onClick={copy} {...rest}>
      {outcome ?? label}
    </Button>
  );
}
