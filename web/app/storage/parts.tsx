import { Disc3, HardDrive, type LucideIcon } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import type { Deletion, MediumSummary, UsedBy } from '../../../protocol/api/storage.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { formatMb } from '../../../protocol/virtualbox/sizes.ts';
import { detailsHref } from '../routes.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Badge } from '../ui/status.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { wasCancelled } from '../virtualbox/tasks.ts';
import './storage.css';

interface EntryProps {
  icon: LucideIcon;
  name: string;
  badges?: ComponentChildren;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

/** An item of a list of the class `entries`. */
export const Entry = ({ icon: Icon, name, badges, actions, children }: EntryProps) => (
  <li aria-label={name}>
    <Icon />
    <div>
      <strong>{name}</strong> {badges}
      <div class="muted small">{children}</div>
    </div>
    <div class="row">{actions}</div>
  </li>
);

export function MediumEntry({
  medium,
  actions,
  children,
}: { medium: MediumSummary } & Pick<EntryProps, 'actions' | 'children'>) {
  const { kind, name, path, format, capacityMb, sizeMb, fixed, missing } = medium;
  const size =
    kind === 'disc'
      ? formatMb(capacityMb)
      : `${formatMb(capacityMb)} ${fixed ? 'fixed ' : ''}${format}, takes ${formatMb(sizeMb)}`;
  const badges = missing && <Badge tone="danger">Missing</Badge>;
  return (
    <Entry icon={kind === 'disk' ? HardDrive : Disc3} name={name} badges={badges} actions={actions}>
      {!missing && <p>{size}</p>}
      <p>{path}</p>
      {children}
    </Entry>
  );
}

export const VmLinks = ({ vms, tab }: { vms: UsedBy; tab?: string }) =>
  vms.map(({ id, name }, index) => [
    index > 0 && ', ',
    <a key={id} href={detailsHref(id, tab)}>
      {name}
    </a>,
  ]);

interface TaskDialogProps {
  title: string;
  /** The verb on the button. */
  action: string;
  danger?: boolean;
  wide?: boolean;
  disabled?: boolean;
  /** Rejects with what went wrong, or resolves with it. */
  run(): Promise<Failure | undefined>;
  /** Shown while it runs. */
  progress?: ComponentChildren;
  onClose(): void;
  children: ComponentChildren;
}

/** A form that closes once its task is done, and otherwise stays, with what was typed. Closing it stops nothing. */
export function TaskDialog({
  action,
  danger,
  disabled,
  run,
  progress,
  children,
  ...dialog
}: TaskDialogProps) {
  const attempt = useAttempt();
  const submit = () =>
    attempt.run(async () => {
      const failure = await run();
      if (!failure) dialog.onClose();
      else if (!wasCancelled(failure)) throw failure;
    });
  const actions = (
    <>
      <Button onClick={dialog.onClose}>{attempt.busy ? 'Hide' : 'Cancel'}</Button>
      <Button type="submit" variant={danger ? 'danger' : 'primary'} busy={attempt.busy} disabled={disabled}>
        {action}
      </Button>
    </>
  );
  return (
    <Dialog {...dialog} onSubmit={submit} actions={actions}>
      {children}
      {attempt.busy && progress}
      {attempt.alert}
    </Dialog>
  );
}

export function FileList({
  title,
  files,
}: {
  title: string;
  files: readonly (Deletion['deleted'][number] & { note?: string })[];
}) {
  if (files.length === 0) return null;
  return (
    <section class="stack" aria-label={title}>
      <h3>
        {title}: {files.length === 1 ? '1 file' : `${files.length} files`}
      </h3>
      <ul class="file-list">
        {files.map(({ path, sizeMb, note }) => (
          <li key={path}>
            <span>{path}</span>
            <span class="muted">{sizeMb > 1 && formatMb(sizeMb)}</span>
            {note && <p class="muted">{note}</p>}
          </li>
        ))}
      </ul>
    </section>
  );
}
