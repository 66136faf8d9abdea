import { Download } from 'lucide-preact';
import { formatBytes } from '../../../protocol/virtualbox/sizes.ts';
import { isStopped } from '../../../protocol/virtualbox/states.ts';
import { request, urlOf } from '../request.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Callout } from '../ui/status.tsx';
import { useAttempt } from '../use-attempt.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { TaskProgress } from '../virtualbox/task-notices.tsx';
import { attempt, isBusy, wasCancelled } from '../virtualbox/tasks.ts';
import type { VmProps } from '../virtualbox/vm-props.ts';

export function ExportDialog({ vm, onClose }: VmProps & { onClose(): void }) {
  const { id } = vm;
  const state = useRequest('GET /api/machines/:id/export', { id }, isBusy(vm));
  const { busy, alert, run } = useAttempt();
  const thenLook = (work: () => Promise<unknown>) => () => run(() => work().finally(state.retry));
  const begin = thenLook(async () => {
    const failure = await attempt(vm, 'POST /api/machines/:id/export', {});
    if (failure && !wasCancelled(failure)) throw failure;
  });
  const remove = (
    <Button variant="ghost" onClick={thenLook(() => request('DELETE /api/machines/:id/export', { id }))}>
      Delete
    </Button>
  );

  const again = state.value?.ready !== undefined;
  const actions = (
    <>
      <Button onClick={onClose}>Close</Button>
      <Button
        variant={again ? 'secondary' : 'primary'}
        busy={busy}
        disabled={!busy && (isBusy(vm) || !isStopped(vm.state) || !state.value)}
        onClick={begin}
      >
        {again ? 'Export again' : 'Export'}
      </Button>
    </>
  );
  return (
    <Dialog title={`Export “${vm.name}”`} onClose={onClose} actions={actions}>
      <p class="muted">
        One OVA file with its settings and disks, but no snapshots, saved state or discs. It waits on the host
        for a day.
      </p>
      {!isStopped(vm.state) && <Callout message="Shut the VM down to export it." />}
      <TaskProgress vm={vm} />
      {!isBusy(vm) && (
        <Loaded answer={state}>
          {({ ready, unfinished }) =>
            ready ? (
              <Callout
                message={`Exported on ${new Date(ready.madeAt).toLocaleString()}: ${formatBytes(ready.bytes)}.`}
              >
                <a class="button primary" href={urlOf('GET /api/machines/:id/export.ova', { id })} download>
                  <Download />
                  Download
                </a>
                {remove}
              </Callout>
            ) : (
              unfinished && (
                <Callout tone="warning" message="An export was interrupted, and has left a part on the host.">
                  {remove}
                </Callout>
              )
            )
          }
        </Loaded>
      )}
      {alert}
    </Dialog>
  );
}
