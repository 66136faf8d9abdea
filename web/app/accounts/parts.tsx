import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from '../ui/button.tsx';
import { confirm, type Question } from '../ui/confirm.tsx';
import { CopyButton } from '../ui/copy-button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextField } from '../ui/fields.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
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
  name: ComponentChildren;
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

interface RenameProps extends Pick<FormDialogProps, 'title' | 'onClose'> {
  label: string;
  name: string;
  onSubmit(change: { name: string }): Promise<unknown>;
}

export function RenameDialog({ label, name: atFirst, onSubmit, ...rest }: RenameProps) {
  const [name, setName] = useState(atFirst);
  return (
    <FormDialog action="Rename" onSubmit={() => onSubmit({ name })} {...rest}>
      <TextField label={label} required value={name} onChange={setName} />
    </FormDialog>
  );
}

type SecretProps = Pick<FormDialogProps, 'title' | 'onClose' | 'children'> & { secret: string };

/** For what is shown only once. */
export function SecretDialog({ title, secret, onClose, children }: SecretProps) {
  const actions = (
    <>
      <Button onClick={onClose}>Done</Button>
      <CopyButton text={secret} autofocus />
    </>
  );
  return (
    <Dialog title={title} onClose={onClose} actions={actions}>
      <p class="muted">{children}</p>
      <code class="account-secret">{secret}</code>
    </Dialog>
  );
}

export async function ifConfirmed(
  question: Omit<Question, 'danger'>,
  work: () => Promise<unknown>,
): Promise<void> {
  if (await confirm({ ...question, danger: true })) await work().catch(toastErrorOf(question.title));
}
