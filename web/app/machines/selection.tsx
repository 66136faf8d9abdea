import { signal } from '@preact/signals';
import { ListChecks, X } from 'lucide-preact';
import type { MachineSummary } from '../../../protocol/api/machines.ts';
import type { SelectionProps } from '../props.ts';
import { Slot } from '../slots.tsx';
import { Button, IconButton } from '../ui/button.tsx';
import { singleClick } from '../ui/single-click.ts';
import './selection.css';

/** The ids of the selected machines. Undefined until someone asks to select, so the list has no checkboxes. */
const selection = signal<ReadonlySet<string>>();

function select(machines: readonly MachineSummary[], on: boolean): void {
  const ids = new Set(selection.value);
  for (const { id } of machines) ids[on ? 'add' : 'delete'](id);
  selection.value = ids;
}

function stopSelecting(): void {
  selection.value = undefined;
  document.getElementById('select')?.focus();
}

export const SelectButton = () => (
  <Button
    id="select"
    icon={ListChecks}
    aria-pressed={selection.value !== undefined}
    onClick={singleClick(() => (selection.value ? stopSelecting() : select([], true)))}
  >
    Select
  </Button>
);

/** Selects one machine or several. A click anywhere on the nearest positioned ancestor counts. */
export function SelectBox({ machines, name }: SelectionProps & { name: string }) {
  const ids = selection.value;
  if (!ids) return null;
  const count = machines.filter(({ id }) => ids.has(id)).length;
  const all = count > 0 && count === machines.length;
  return (
    <label class="select-box">
      <input
        type="checkbox"
        aria-label={`Select ${name}`}
        checked={all}
        indeterminate={count > 0 && !all}
        onChange={() => select(machines, !all)}
      />
    </label>
  );
}

interface SelectionBarProps {
  all: readonly MachineSummary[];
  /** Those that the search leaves. The others stay selected. */
  found: readonly MachineSummary[];
}

export function SelectionBar({ all, found }: SelectionBarProps) {
  const ids = selection.value;
  if (!ids) return null;
  const selected = all.filter(({ id }) => ids.has(id));
  const hidden = selected.length - found.filter(({ id }) => ids.has(id)).length;
  return (
    <section class="selection-bar" aria-label="Selection">
      <div class="row selection-count">
        <SelectBox machines={found} name="all" />
        <span aria-live="polite">
          {selected.length} selected
          {hidden > 0 && <span class="muted">, {hidden} hidden by the search</span>}
        </span>
      </div>
      <div class="row selection-actions">
        {selected.length > 0 && <Slot name="selectionActions" machines={selected} />}
      </div>
      <IconButton icon={X} label="Stop selecting" onClick={stopSelecting} />
    </section>
  );
}
