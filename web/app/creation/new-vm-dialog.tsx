import { useState } from 'preact/hooks';
import type { NewVmChoices, Recommendation } from '../../../protocol/api/creation.ts';
import type { VmSummary } from '../../../protocol/api/machines.ts';
import type { HostProps } from '../props.ts';
import { request } from '../request.ts';
import { consoleHref, detailsHref } from '../routes.ts';
import { may } from '../session.ts';
import { Select } from '../ui/fields.tsx';
import { Progress } from '../ui/progress.tsx';
import { Callout } from '../ui/status.tsx';
import { toast } from '../ui/toast.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { startWithConsole } from '../virtualbox/power.ts';
import { asGroup, firstGroupOn, GroupField, HostField, NameField } from './fields.tsx';
import { type HardwareEdits, HardwareFields, hardwareFrom } from './hardware-fields.tsx';
import { useLibraryField } from './library-field.tsx';
import { TaskDialog } from './task-dialog.tsx';
import { type Unattended, UnattendedFields } from './unattended-fields.tsx';
import { useAnswer } from './use-answer.ts';

export function NewVmDialog({ host }: HostProps) {
  const [name, setName] = useState('');
  const [group, setGroup] = useState(firstGroupOn(host));
  const [iso, setIso] = useState('');
  const [osType, setOsType] = useState<string>();
  const [edits, setEdits] = useState<HardwareEdits>({});
  const [unattended, setUnattended] = useState<Unattended>();

  const choices = useRequest('GET /api/hosts/:host/choices', { host: host.id });
  const query = { iso: iso || undefined, osType };
  const {
    value: advice,
    error,
    stale,
  } = useAnswer(JSON.stringify(query), () =>
    request('GET /api/hosts/:host/recommendation', { host: host.id, query }),
  );
  const library = useLibraryField({
    host: host.id,
    ending: '.iso',
    label: 'ISO image',
    none: 'None',
    value: iso,
    onChange(path) {
      setIso(path);
      setOsType(undefined);
      setUnattended(undefined);
    },
  });

  const begin = () =>
    request('POST /api/hosts/:host/machines', {
      host: host.id,
      body: {
        name: name.trim(),
        group: asGroup(group),
        iso: query.iso,
        ...hardwareFrom(edits, advice!),
        unattended,
      },
    });

  function open(vm: VmSummary): void {
    const starts = iso !== '' && may(vm, 'power');
    if (starts) void startWithConsole(vm);
    else if (iso)
      toast({
        level: 'info',
        message: `${vm.name} is ready.`,
        nextStep: 'Starting it needs the "power" permission.',
      });
    location.hash = starts ? consoleHref(vm.id) : detailsHref(vm.id);
  }

  const disabled = stale || library.uploading || !choices.value;
  return (
    <TaskDialog
      title="New VM"
      action={iso ? 'Create and start' : 'Create'}
      disabled={disabled}
      begin={begin}
      onDone={open}
    >
      {(busy) => (
        <>
          <HostField host={host} />
          <div class="field-grid">
            <NameField host={host} frozen={busy} value={name} onChange={setName} />
            <GroupField host={host} value={group} onChange={setGroup} />
          </div>
          {library.field}
          {error && <Callout tone="danger" message={error.message} nextStep={error.nextStep} />}
          <Loaded answer={choices}>
            {(known) =>
              advice ? (
                <>
                  <Select
                    label="System"
                    hint={
                      iso && !error
                        ? stale
                          ? 'Looking at the image…'
                          : describeDetected(advice, known.osTypes)
                        : undefined
                    }
                    value={osType ?? advice.osType}
                    options={known.osTypes.map(({ id, description }) => ({ value: id, label: description }))}
                    onChange={setOsType}
                  />
                  <HardwareFields choices={known} advice={advice} edits={edits} onChange={setEdits} />
                  {advice.detected?.unattended && !error && (
                    <UnattendedFields
                      detected={advice.detected}
                      value={unattended}
                      onChange={setUnattended}
                    />
                  )}
                  {known.emulates && (
                    <Callout
                      tone="warning"
                      message="VirtualBox has no kernel driver on this host, so the VM's processor is emulated, and slow."
                    />
                  )}
                </>
              ) : (
                !error && <Progress label="Loading" />
              )
            }
          </Loaded>
        </>
      )}
    </TaskDialog>
  );
}

function describeDetected({ detected }: Recommendation, types: NewVmChoices['osTypes']): string {
  if (!detected)
    return 'VirtualBox does not recognise this image. Choose its system, if it is no 64-bit Linux.';
  const description = types.find(({ id }) => id === detected.osType)?.description ?? detected.osType;
  return `Detected: ${[description, detected.version].filter(Boolean).join(', ')}`;
}
