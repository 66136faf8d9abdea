import { useState } from 'preact/hooks';
import type { Snapshot } from '../../../protocol/api/virtualbox.ts';
import { MAX_SNAPSHOT_DESCRIPTION, MAX_SNAPSHOT_NAME } from '../../../protocol/virtualbox/limits.ts';
import { Button } from '../ui/button.tsx';
import { TextArea, TextField } from '../ui/fields.tsx';

export type SnapshotTexts = Pick<Snapshot, 'name' | 'description'>;

export function SnapshotFields({
  value,
  onChange,
}: {
  value: SnapshotTexts;
  onChange(value: SnapshotTexts): void;
}) {
  return (
    <>
      <TextField
        label="Name"
        value={value.name}
        onChange={(name) => onChange({ ...value, name })}
        required
        pattern=".*\S.*"
        maxLength={MAX_SNAPSHOT_NAME}
      />
      <TextArea
        label="Description"
        rows={2}
        value={value.description}
        onChange={(description) => onChange({ ...value, description })}
        maxLength={MAX_SNAPSHOT_DESCRIPTION}
      />
    </>
  );
}

interface FormProps {
  readonly initial: SnapshotTexts;
  /** The verb on its button. */
  readonly action: string;
  readonly busy: boolean;
  /** Resolves to whether it worked. */
  save(texts: SnapshotTexts): Promise<boolean>;
  onClose(): void;
}

const focus = (form: HTMLFormElement | null) => form?.querySelector('input')?.select();

/** It stays open after a failure, with what was typed. */
export function SnapshotForm({ initial: { name, description }, action, busy, save, onClose }: FormProps) {
  const [texts, setTexts] = useState({ name, description });
  const submit = async (event: Event) => {
    event.preventDefault();
    if (!busy && (await save(texts))) onClose();
  };
  return (
    <form class="stack" ref={focus} onSubmit={submit}>
      <SnapshotFields value={texts} onChange={setTexts} />
      <div class="row">
        <Button type="submit" variant="primary" busy={busy}>
          {action}
        </Button>
        <Button onClick={onClose}>Cancel</Button>
      </div>
    </form>
  );
}
