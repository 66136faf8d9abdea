import { CloudOff, Moon, MousePointerClick, X } from 'lucide-preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { ConsoleProps } from '../props.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Progress } from '../ui/progress.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useCan } from '../use-can.ts';
import './input.css';

/** Passing remarks at the top of the screen. A row of their own would change the picture's scale. */
export function InputHints(props: ConsoleProps) {
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it only keeps the focus with the guest.
    <div class="input-hints" onMouseDown={(event) => event.preventDefault()}>
      <StallHint {...props} />
      <TypingHint {...props} />
      <AsleepHint {...props} />
      <CaptureHint {...props} />
    </div>
  );
}

function StallHint({ console }: ConsoleProps) {
  const { stall } = useChanges(console, 'stallchange');
  if (!stall) return null;
  return (
    <div class="input-hint passive">
      <CloudOff />
      <span role="alert">{`${stall.message} ${stall.nextStep}`}</span>
    </div>
  );
}

function TypingHint({ console }: ConsoleProps) {
  const keyboard = useChanges(console.keyboard);
  if (keyboard.progress === undefined) return null;
  return (
    <div class="input-hint">
      <span>Typing</span>
      <Progress label="Typing" percent={Math.round(keyboard.progress * 100)} />
      <Button onClick={() => keyboard.stopTyping()}>Stop</Button>
    </div>
  );
}

function AsleepHint({ console }: ConsoleProps) {
  const { asleep } = useChanges(console.view);
  const usable = useCan(console, 'control');
  const [dismissed, setDismissed] = useState(false);
  useLayoutEffect(() => setDismissed(false), [asleep]);
  if (!asleep || dismissed) return null;

  const wake = () => {
    // Shift alone types nothing and starts nothing, should the guest be awake after all.
    console.keyboard.sendKeys('ShiftLeft').catch(toastErrorOf('send keys'));
    console.focus();
  };
  return (
    <div class="input-hint">
      <Moon />
      <span role="status">The screen is black. The guest's display may be asleep.</span>
      {usable && (
        <Button variant="primary" onClick={wake}>
          Wake it
        </Button>
      )}
      <IconButton icon={X} label="Dismiss" onClick={() => setDismissed(true)} />
    </div>
  );
}

function CaptureHint({ console }: ConsoleProps) {
  const { relative, captured } = useChanges(console.pointer);
  const usable = useCan(console, 'control');
  if (!relative || captured || !usable) return null;
  return (
    <div class="input-hint passive">
      <MousePointerClick />
      <span role="status">Click the screen to capture the mouse. Ctrl+Alt+Home lets it go.</span>
    </div>
  );
}
