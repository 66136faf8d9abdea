import type { ComponentChildren } from 'preact';
import { useEffect } from 'preact/hooks';
import type { VmSummary } from '../../../../protocol/api/machines.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Callout, Status, type Tone } from '../../ui/status.tsx';
import { toast } from '../../ui/toast.tsx';
import { findVm } from '../tasks.ts';
import type { Batch, Outcome, Step } from './batch.ts';
import './steps.css';

export const countVms = ({ length }: readonly unknown[]): string => (length === 1 ? '1 VM' : `${length} VMs`);

interface RowProps {
  readonly vm: VmSummary;
  readonly status?: readonly [Tone, string] | undefined;
  readonly children: ComponentChildren;
}

const Row = ({ vm, status, children }: RowProps) => (
  <li>
    <strong>{vm.name}</strong>
    {status && <Status tone={status[0]}>{status[1]}</Status>}
    {children}
  </li>
);

const LEFT_OUT = ['neutral', 'Left out'] as const;

/** What would be done with each VM. Those at which someone would be cut off come first. */
export function Plan({
  steps,
  warnings,
}: {
  steps: readonly Step[];
  warnings?: ReadonlyMap<string, string | undefined> | undefined;
}) {
  const warningOf = ({ vm, run }: Step) => run && warnings?.get(vm.id);
  return (
    <ul class="vm-steps" aria-label="VMs">
      {[...steps.filter(warningOf), ...steps.filter((step) => !warningOf(step))].map((step) => {
        const { vm, note, run } = step;
        const warning = warningOf(step);
        return (
          <Row key={vm.id} vm={vm} status={run ? undefined : LEFT_OUT}>
            {note && <p class="small muted">{note}</p>}
            {warning && <Callout tone="warning" message={warning} />}
          </Row>
        );
      })}
    </ul>
  );
}

function statusOf(vm: VmSummary, outcome: Outcome): readonly [Tone, string] {
  if (typeof outcome !== 'string') return ['danger', 'Failed'];
  if (outcome === 'skipped') return LEFT_OUT;
  if (outcome !== 'running') return outcome === 'done' ? ['success', 'Done'] : ['neutral', 'Waiting'];
  const task = findVm(vm.id)?.task;
  if (task?.status !== 'running') return ['accent', 'Under way'];
  return ['accent', `${task.label}…${task.percent === undefined ? '' : ` ${task.percent}%`}`];
}

/** For whoever has not stayed to see it. */
function tellOfEnd(title: string, batch: Batch): void {
  const { waiting, running } = batch.counts.value;
  if (waiting + running === 0) return;
  void batch.finished.then(() => {
    const failed = batch.rows
      .filter(({ outcome }) => typeof outcome.value !== 'string')
      .map(({ step }) => step.vm.name);
    const message = `${title}: ${batch.summary}.`;
    toast(
      failed.length > 0
        ? { level: 'error', message, nextStep: `Look at ${failed.join(', ')}.` }
        : { level: 'info', message },
    );
  });
}

export function Results({ title, batch, onClose }: { title: string; batch: Batch; onClose(): void }) {
  const { waiting, running } = batch.counts.value;
  useEffect(() => () => tellOfEnd(title, batch), [batch]);
  const actions = (
    <>
      {waiting > 0 && <Button onClick={() => batch.skipRest()}>Leave out the rest</Button>}
      <Button key="close" variant="primary" autofocus onClick={onClose}>
        {waiting + running > 0 ? 'Hide' : 'Done'}
      </Button>
    </>
  );
  return (
    <Dialog title={title} wide onClose={onClose} actions={actions}>
      <p role="status">
        {batch.summary}.{waiting > 0 && ' Keep this tab open until all have begun.'}
      </p>
      <ul class="vm-steps" aria-label="Results">
        {batch.rows.map(({ step: { vm, note, run }, outcome: { value } }) => (
          <Row key={vm.id} vm={vm} status={statusOf(vm, value)}>
            {!run && <p class="small muted">{note}</p>}
            {typeof value !== 'string' && (
              <p class="small" role="alert">
                {value.message} {value.nextStep}
              </p>
            )}
          </Row>
        ))}
      </ul>
    </Dialog>
  );
}
