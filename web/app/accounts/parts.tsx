import type { ComponentChildren } from 'preact';
import { Button } from '../ui/button.tsx';
import { confirm, type Question } from '../ui/confirm.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { toastError } from '../ui/toast.tsx';
import { useAttempt } from '../use-attempt.tsx';
import './accounts.css';

interface SectionProps {
  title: string;
  /** Beside the title. */
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export const Section = ({ title, actions, children }: SectionProps) => (
  <section class="account-section stack" aria-label={title}>
    <div class="row">
      <h2 class="grow">{title}</h2>
      <div class="row">{actions}</div>
    </div>
    {children}
  </section>
);

/** A line of a section: what is so, and the button that changes it. */
export const Setting = ({
  name,
  state,
  children,
}: {
  name: string;
  state: ComponentChildren;
  children?: ComponentChildren;
}) => (
  <div class="account-setting row">
    <div class="grow">
      <h3>{name}</h3>
      <p class="muted small">{state}</p>
    </div>
    <div class="row">{children}</div>
  </div>
);

interface FormDialogProps {
  title: string;
  /** The verb on its button. */
  action: string;
  /** When it resolves, the dialog closes. When it rejects, the dialog says why. */
  onSubmit(): Promise<unknown>;
  onClose(): void;
  children: ComponentChildren;
}

export function FormDialog({ title, action, onSubmit, onClose, children }: FormDialogProps) {
  const { busy, alert, run } = useAttempt();
  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button type="submit" variant="primary" busy={busy}>
        {action}
      </Button>
    </>
  );
  return (
    <Dialog
      title={title}
      onClose={onClose}
      onSubmit={() => run(() => onSubmit().then(onClose))}
      actions={actions}
    >
      {children}
      {alert}
    </Dialog>
  );
}

export async function ifConfirmed(
  question: Omit<Question, 'danger'>,
  work: () => Promise<unknown>,
): Promise<void> {
  if (await confirm({ ...question, danger: true })) await work().catch(toastError);
}
