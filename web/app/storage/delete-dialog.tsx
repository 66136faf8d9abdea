import { Trash2 } from 'lucide-preact';
import { useEffect, useState } from 'preact/hooks';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { Deletion } from '../../../protocol/api/storage.ts';
import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { isStopped } from '../../../protocol/virtualbox/states.ts';
import type { SelectionProps } from '../props.ts';
import { type ApiError, request } from '../request.ts';
import { LIST_HREF, route } from '../routes.ts';
import { Button } from '../ui/button.tsx';
import { Switch } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { toast } from '../ui/toast.tsx';
import { type Answer, Loaded } from '../use-request.tsx';
import { attempt, findVm, toastFailure } from '../virtualbox/tasks.ts';
import type { VmProps } from '../virtualbox/vm-props.ts';
import { mayCloneOrDelete } from './access.ts';
import { FileList, TaskDialog } from './parts.tsx';

const REASONS = {
  'in-use': 'Another disk rests on it',
  shared: 'Made to be shared',
  foreign: 'Not a part of it',
};

export const DeleteDialog = ({ vm, onClose }: VmProps & { onClose(): void }) => (
  <DeleteVms vms={[vm]} onClose={onClose} />
);

export function DeleteSelection({ machines }: SelectionProps) {
  const [chosen, setChosen] = useState<readonly VmSummary[]>();
  return (
    <>
      <Button icon={Trash2} onClick={() => setChosen(machines.filter(isVm).filter(mayCloneOrDelete))}>
        Delete…
      </Button>
      {chosen && <DeleteVms vms={chosen} onClose={() => setChosen(undefined)} />}
    </>
  );
}

/** The files of all, asked for one VM at a time. */
function useFiles(vms: readonly VmSummary[]): Answer<Deletion> {
  const [state, setState] = useState<{ value?: Deletion; error?: ApiError }>({});
  const [attempts, setAttempts] = useState(0);
  useEffect(() => {
    let wanted = true;
    async function ask() {
      const all: Deletion[] = [];
      for (const { id } of vms) if (wanted) all.push(await request('GET /api/machines/:id/deletion', { id }));
      return { deleted: all.flatMap(({ deleted }) => deleted), kept: all.flatMap(({ kept }) => kept) };
    }
    ask().then(
      (value) => setState({ value }),
      (error) => setState({ error }),
    );
    return () => {
      wanted = false;
    };
  }, [attempts]);
  return { ...state, retry: () => setAttempts(attempts + 1) };
}

function DeleteVms({ vms, onClose }: { vms: readonly VmSummary[]; onClose(): void }) {
  const files = useFiles(vms);
  const [deleting, setDeleting] = useState(true);
  const subject = vms.length === 1 ? `“${vms[0]!.name}”` : `${vms.length} VMs`;
  const running = vms.filter(({ state }) => !isStopped(state) && state !== 'inaccessible');
  const readable = vms.some(({ state }) => state !== 'inaccessible');

  // This dialog goes with its VM, whose page would then say that there is no such machine.
  useEffect(
    () => () => {
      const [, shown] = route.peek().path;
      if (vms.some(({ id }) => id === shown && !findVm(id))) location.replace(LIST_HREF);
    },
    [],
  );

  async function remove() {
    for (const vm of vms.filter(({ id }) => findVm(id))) {
      const failure = await attempt(vm, 'DELETE /api/machines/:id', {
        query: { files: deleting ? 'delete' : 'keep' },
      });
      if (failure && !findVm(vm.id)) toastFailure(vm, failure);
      if (failure) return failure;
    }
    toast({
      level: 'info',
      message:
        deleting && readable ? `Deleted ${subject}.` : `Removed ${subject}. The files are still on the host.`,
    });
    return undefined;
  }

  return (
    <TaskDialog
      title={`Delete ${subject}?`}
      action={deleting && readable ? 'Delete' : 'Remove'}
      danger
      wide
      disabled={running.length > 0 || (deleting && !files.value)}
      run={remove}
      onClose={onClose}
    >
      {vms.length > 1 && <p>{vms.map(({ name }) => name).join(', ')}</p>}
      <p class="muted">
        Grants, invitations and a stored password go too. Recordings and the audit log stay.
      </p>
      {running.length > 0 && (
        <Callout
          tone="warning"
          message={`Not stopped: ${running.map(({ name }) => name).join(', ')}.`}
          nextStep="Shut down or power off first."
        />
      )}
      {vms.some(({ state }) => state === 'inaccessible') && (
        <Callout message="An inaccessible VM is only taken off the list, since nothing tells which files are its own." />
      )}
      {readable && (
        <Switch
          label="Delete the files too"
          hint={deleting ? 'This cannot be undone.' : 'Off: the files stay, and can be registered again.'}
          checked={deleting}
          onChange={setDeleting}
        />
      )}
      {readable && deleting && <Loaded answer={files}>{(value) => <Files vms={vms} {...value} />}</Loaded>}
    </TaskDialog>
  );
}

function Files({ vms, deleted, kept }: Deletion & { vms: readonly VmSummary[] }) {
  const once = kept.filter(({ path }, index) => kept.findIndex((other) => other.path === path) === index);
  const goesLast = ({ usedBy }: Deletion['kept'][number]) =>
    usedBy.length > 0 && usedBy.every((user) => vms.some(({ id }) => id === user.id));
  const why = ({ usedBy, reason }: Deletion['kept'][number]) =>
    usedBy.length > 0 ? `Needed by ${usedBy.map(({ name }) => name).join(', ')}` : REASONS[reason];
  return (
    <>
      <FileList title="Will be deleted" files={deleted} />
      <FileList title="Will go too, unless something else still needs them" files={once.filter(goesLast)} />
      <FileList
        title="Will stay"
        files={once.filter((file) => !goesLast(file)).map((file) => ({ ...file, note: why(file) }))}
      />
    </>
  );
}
