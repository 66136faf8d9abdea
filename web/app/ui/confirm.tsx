import { signal } from '@preact/signals';
import type { ComponentChildren } from 'preact';
import { Button } from './button.tsx';
import { Dialog } from './dialog.tsx';

export interface Question {
  /** Names the thing at stake: "Power off “web-01”?" */
  readonly title: string;
  /** What would be lost. */
  readonly message: ComponentChildren;
  /** The verb on the button that agrees. */
  readonly action: string;
  readonly danger?: boolean;
}

const asking = signal<Question & { answer(agreed: boolean): void }>();

/** Asks before going on. A second question declines the first. */
export function confirm(question: Question): Promise<boolean> {
  asking.value?.answer(false);
  return new Promise((resolve) => {
    const answer = (agreed: boolean) => {
      asking.value = undefined;
      resolve(agreed);
    };
    asking.value = { ...question, answer };
  });
}

/** Mounted once, by the application. The focus starts at Cancel, so a stray Enter loses nothing. */
export function Confirmation() {
  if (!asking.value) return null;
  const { title, message, action, danger, answer } = asking.value;
  const actions = (
    <>
      <Button onClick={() => answer(false)}>Cancel</Button>
      <Button variant={danger ? 'danger' : 'primary'} onClick={() => answer(true)}>
        {action}
      </Button>
    </>
  );
  return (
    <Dialog key={answer} title={title} onClose={() => answer(false)} actions={actions}>
      <div class="muted">{message}</div>
    </Dialog>
  );
}
