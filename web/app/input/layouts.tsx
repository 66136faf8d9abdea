import { useEffect, useState } from 'preact/hooks';
import { isLayoutId, type LayoutId } from '../../../protocol/keyboard/layout-ids.ts';
import type { VrdpConsole } from '../../console/index.ts';
import { preference } from '../preferences.ts';
import type { ConsoleProps } from '../props.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Select } from '../ui/fields.tsx';
import { toastErrorOf } from '../ui/toast.tsx';

export const guestLayout = preference<LayoutId>('guestLayout', 'us', isLayoutId);

export interface KeyboardDialogProps extends ConsoleProps {
  onClose(): void;
}

/** Empty until the tables have been fetched. */
export function useLayouts({ keyboard }: VrdpConsole) {
  const [layouts, setLayouts] = useState<{ id: LayoutId; name: string }[]>([]);
  useEffect(() => void keyboard.layouts().then(setLayouts, toastErrorOf('list the layouts')), [keyboard]);
  return layouts;
}

export function LayoutSelect({ console, machine }: ConsoleProps) {
  return (
    <Select
      label="Guest's keyboard layout"
      hint="As it is set inside the guest. It is remembered for this machine."
      options={useLayouts(console).map(({ id, name }) => ({ value: id, label: name }))}
      value={guestLayout.get(machine.id)}
      onChange={(id) => guestLayout.set(id, machine.id)}
    />
  );
}

export function LayoutDialog({ onClose, ...props }: KeyboardDialogProps) {
  const done = (
    <Button type="submit" variant="primary">
      Done
    </Button>
  );
  return (
    <Dialog title="Guest's layout" onClose={onClose} onSubmit={onClose} actions={done}>
      <p class="muted">
        “Type text” and a phone's keyboard find their keys by it. A real keyboard does not need it: each key
        goes to the guest by its place.
      </p>
      <LayoutSelect {...props} />
    </Dialog>
  );
}
