import { useState } from 'preact/hooks';
import type { DetectedSystem, NewVmRequest } from '../../../protocol/api/creation.ts';
import { GUEST_USER_PATTERN } from '../../../protocol/virtualbox/new-vm.ts';
import { Select, Switch, TextField, VERBATIM } from '../ui/fields.tsx';

export type Unattended = NewVmRequest['unattended'];

interface Props {
  detected: DetectedSystem;
  value: Unattended;
  onChange(value: Unattended): void;
}

export function UnattendedFields({ detected: { osType, editions }, value, onChange }: Props) {
  const [again, setAgain] = useState('');
  const change = (changes: Partial<Unattended>) => onChange({ ...value!, ...changes });
  const repeated = (input: HTMLInputElement | null) =>
    input?.setCustomValidity(again === value?.password ? '' : 'The two passwords differ.');
  const password = {
    type: 'password',
    autocomplete: 'new-password',
    required: true,
    maxLength: 120,
  } as const;
  return (
    <>
      <Switch
        label="Install unattended"
        hint="VirtualBox answers the installer's questions."
        checked={value !== undefined}
        onChange={(on) => onChange(on ? { user: '', password: '' } : undefined)}
      />
      {value && (
        <>
          <div class="field-grid">
            <TextField
              label="User name"
              required
              pattern={GUEST_USER_PATTERN}
              title="A letter, then letters, digits, dots or dashes"
              autocomplete="off"
              {...VERBATIM}
              value={value.user}
              onChange={(user) => change({ user })}
            />
            <TextField
              label="Password"
              hint="The administrator's too"
              {...password}
              value={value.password}
              onChange={(text) => change({ password: text })}
            />
            <TextField
              label="Password again"
              {...password}
              inputRef={repeated}
              value={again}
              onChange={setAgain}
            />
          </div>
          <div class="field-grid">
            <TextField
              label="Host name"
              placeholder="From the VM's name"
              hint="With a domain, as web.example.org"
              {...VERBATIM}
              value={value.hostname ?? ''}
              onChange={(text) => change({ hostname: text.trim() || undefined })}
            />
            {editions.length > 1 && (
              <Select
                label="Edition"
                value={String(value.edition ?? editions[0]!.index)}
                options={editions.map(({ index, name }) => ({ value: String(index), label: name }))}
                onChange={(index) => change({ edition: Number(index) })}
              />
            )}
            {osType.startsWith('Windows') && (
              <TextField
                label="Product key"
                autocomplete="off"
                {...VERBATIM}
                value={value.productKey ?? ''}
                onChange={(text) => change({ productKey: text.trim() || undefined })}
              />
            )}
          </div>
          <Switch
            label="Install the Guest Additions too"
            checked={value.additions ?? false}
            onChange={(additions) => change({ additions })}
          />
        </>
      )}
    </>
  );
}
