import type { Hardware, NewVmChoices, NewVmRequest } from '../../../protocol/api/creation.ts';
import { NETWORK_LISTS, NEW_VM_LIMITS } from '../../../protocol/virtualbox/new-vm.ts';
import { formatMb, MB_PER_GB } from '../../../protocol/virtualbox/sizes.ts';
import { Select, TextField } from '../ui/fields.tsx';

/** What has been typed. The rest follows the recommendation. */
export interface HardwareEdits {
  readonly memoryMb?: string;
  readonly cpus?: string;
  readonly diskGb?: string;
  readonly firmware?: Hardware['firmware'];
  /** `MODE`, or `MODE NAME`. */
  readonly network?: string;
}

const NETWORK_LABELS = {
  bridged: 'Bridged',
  hostonly: 'Host-only',
  natnetwork: 'NAT network',
  intnet: 'Internal',
};

export function hardwareFrom(edits: HardwareEdits, advice: Hardware) {
  const [mode, ...name] = (edits.network ?? 'nat').split(' ');
  return {
    osType: advice.osType,
    memoryMb: Number(edits.memoryMb ?? advice.memoryMb),
    cpus: Number(edits.cpus ?? advice.cpus),
    diskMb: edits.diskGb === undefined ? advice.diskMb : Math.ceil(Number(edits.diskGb) * MB_PER_GB),
    firmware: edits.firmware ?? advice.firmware,
    network: { mode, name: name.join(' ') || undefined } as NewVmRequest['network'],
  };
}

interface Props {
  choices: NewVmChoices;
  advice: Hardware;
  edits: HardwareEdits;
  onChange(edits: HardwareEdits): void;
}

export function HardwareFields({ choices: { space, networks }, advice, edits, onChange }: Props) {
  const hardware = hardwareFrom(edits, advice);
  const change = (key: keyof HardwareEdits) => (value: string) => onChange({ ...edits, [key]: value });
  const number = { type: 'number', required: true } as const;
  const beside = (tooMuch: boolean, has: string) =>
    tooMuch ? `More than the host's ${has}` : `Host: ${has}`;
  const named = Object.entries(NETWORK_LISTS).flatMap(([mode, list]) =>
    networks[list].map((name) => ({
      value: `${mode} ${name}`,
      label: `${NETWORK_LABELS[mode as keyof typeof NETWORK_LISTS]}: ${name}`,
    })),
  );
  return (
    <>
      <div class="field-grid">
        <TextField
          label="Memory (MB)"
          {...number}
          min={NEW_VM_LIMITS.memoryMb.min}
          max={space.memoryMb}
          hint={beside(hardware.memoryMb > space.freeMemoryMb, `${formatMb(space.freeMemoryMb)} free`)}
          value={edits.memoryMb ?? String(advice.memoryMb)}
          onChange={change('memoryMb')}
        />
        <TextField
          label="Processors"
          {...number}
          {...NEW_VM_LIMITS.cpus}
          hint={beside(hardware.cpus > space.cpus, String(space.cpus))}
          value={edits.cpus ?? String(advice.cpus)}
          onChange={change('cpus')}
        />
        <TextField
          label="Disk (GB)"
          {...number}
          min={0}
          max={NEW_VM_LIMITS.diskMb.max / MB_PER_GB}
          step="any"
          hint={`${beside(hardware.diskMb > space.freeDiskMb, `${formatMb(space.freeDiskMb)} free`)}. Taken as it is used`}
          value={edits.diskGb ?? String(advice.diskMb / MB_PER_GB)}
          onChange={change('diskGb')}
        />
      </div>
      <div class="field-grid">
        <Select
          label="Firmware"
          value={hardware.firmware}
          options={[
            { value: 'bios', label: 'BIOS' },
            { value: 'efi', label: 'UEFI' },
          ]}
          onChange={change('firmware')}
        />
        <Select
          label="Network"
          value={edits.network ?? 'nat'}
          options={[{ value: 'nat', label: 'NAT' }, ...named, { value: 'none', label: 'None' }]}
          onChange={change('network')}
        />
      </div>
    </>
  );
}
