import { isVm } from '../../../protocol/virtualbox/is-vm.ts';
import { problemWithGroup, problemWithName } from '../../../protocol/virtualbox/names.ts';
import { knownHosts, mayCreateOn } from '../hosts/mounts.ts';
import { machines } from '../machines/store.ts';
import type { HostProps } from '../props.ts';
import { Select, TextField, VERBATIM } from '../ui/fields.tsx';
import { shownDialog } from './state.ts';

interface ValueProps extends HostProps {
  value: string;
  onChange(value: string): void;
}

/** Only where there is a choice. */
export function HostField({ host }: HostProps) {
  const options = knownHosts.value.filter(mayCreateOn).map(({ id, name }) => ({ value: id, label: name }));
  const choose = (id: string) => {
    shownDialog.value = { ...shownDialog.value!, host: id };
  };
  return options.length > 1 && <Select label="Host" value={host.id} options={options} onChange={choose} />;
}

/** The browser then refuses to submit the form, and points at the field. */
const invalidIf = (problem: string | undefined) => ({
  hint: problem,
  'aria-invalid': problem !== undefined,
  inputRef: (input: HTMLInputElement | null) => input?.setCustomValidity(problem ?? ''),
});

export function NameField({
  host,
  label = 'Name',
  frozen,
  ...field
}: ValueProps & { label?: string; frozen: boolean }) {
  const name = field.value.trim();
  const others = [...(machines.value?.values() ?? [])].filter(isVm).filter((vm) => vm.host === host.id);
  // Once the task runs, the VM of that name is this one.
  const taken = !frozen && others.some((vm) => vm.name.toLowerCase() === name.toLowerCase());
  const problem = taken ? 'is taken on this host' : name && problemWithName(name);
  return (
    <TextField
      label={label}
      required
      autofocus
      {...VERBATIM}
      {...invalidIf(problem ? `The name ${problem}.` : undefined)}
      {...field}
    />
  );
}

/** People leave out the first slash. */
export const asGroup = (text: string): string => `/${text.trim().replace(/^\/|\/$/g, '')}`;

export const firstGroupOn = ({ createsIn }: HostProps['host']): string => createsIn?.[0] ?? '';

export function GroupField({ host: { createsIn = [] }, ...field }: ValueProps) {
  const problem = problemWithGroup(asGroup(field.value));
  const hint = createsIn.length > 0 ? `${createsIn.join(', ')}, or one below` : undefined;
  return (
    <TextField
      label="Group"
      placeholder="None"
      {...VERBATIM}
      {...invalidIf(problem && `A group ${problem}.`)}
      {...(!problem && { hint })}
      {...field}
    />
  );
}
