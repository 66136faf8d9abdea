import { Fragment } from 'preact';
import { useState } from 'preact/hooks';
import type { Appliance } from '../../../protocol/api/appliances.ts';
import { formatMb } from '../../../protocol/virtualbox/sizes.ts';
import type { HostProps } from '../props.ts';
import { request } from '../request.ts';
import { detailsHref } from '../routes.ts';
import { Switch, TextArea } from '../ui/fields.tsx';
import { Facts } from '../ui/panel.tsx';
import { Progress } from '../ui/progress.tsx';
import { Callout } from '../ui/status.tsx';
import { asGroup, firstGroupOn, GroupField, HostField, NameField } from './fields.tsx';
import { useLibraryField } from './library-field.tsx';
import { TaskDialog } from './task-dialog.tsx';
import { useAnswer } from './use-answer.ts';

/** What was decided about one appliance. */
interface Draft {
  readonly ova: string;
  readonly names?: Readonly<Record<number, string>>;
  readonly acceptLicense?: boolean;
  readonly trust?: boolean;
}

export function ImportDialog({ host }: HostProps) {
  const [draft, setDraft] = useState<Draft>({ ova: '' });
  const [group, setGroup] = useState(firstGroupOn(host));
  const { ova, acceptLicense = false, trust = false } = draft;
  const change = (changes: Partial<Draft>) => setDraft({ ...draft, ...changes });
  const library = useLibraryField({
    host: host.id,
    ending: '.ova',
    label: 'Appliance',
    none: 'Choose one',
    value: ova,
    onChange: (path) => setDraft({ ova: path }),
  });
  const { value, error, stale } = useAnswer(ova, async () =>
    ova ? request('GET /api/hosts/:host/appliance', { host: host.id, query: { ova } }) : undefined,
  );

  const { systems = [], hostAccess = [] } = (!stale && value) || {};
  const names = systems.map(({ name }, index) => draft.names?.[index] ?? name);
  const licenses = [...new Set(systems.flatMap(({ license }) => license ?? []))].join('\n\n');
  const ready =
    systems.length > 0 &&
    !library.uploading &&
    (!licenses || acceptLicense) &&
    (hostAccess.length === 0 || trust);
  const mayTrust = host.permissions?.includes('administer');
  const begin = () =>
    request('POST /api/hosts/:host/imports', {
      host: host.id,
      body: { ova, names: names.map((name) => name.trim()), group: asGroup(group), acceptLicense, trust },
    });

  return (
    <TaskDialog
      title="Import an appliance"
      action="Import"
      disabled={!ready}
      begin={begin}
      onDone={({ id }) => location.assign(detailsHref(id))}
    >
      {(busy) => (
        <>
          <HostField host={host} />
          {library.field}
          {error ? (
            <Callout tone="danger" message={error.message} nextStep={error.nextStep} />
          ) : (
            ova && stale && <Progress label="Reading the appliance" />
          )}
          {systems.map((system, index) => (
            <Fragment key={index}>
              <NameField
                host={host}
                label={systems.length > 1 ? `Name of VM ${index + 1}` : 'Name'}
                frozen={busy}
                value={names[index]!}
                onChange={(name) => change({ names: { ...draft.names, [index]: name } })}
              />
              <SystemFacts system={system} />
            </Fragment>
          ))}
          {systems.length > 0 && <GroupField host={host} value={group} onChange={setGroup} />}
          {hostAccess.length > 0 && (
            <Callout
              tone="warning"
              message={`Its settings ask for access to the host: ${hostAccess.join('; ')}.`}
              nextStep={
                mayTrust
                  ? 'Import it only if you trust its maker.'
                  : "Only the host's administrator may import it."
              }
            />
          )}
          {hostAccess.length > 0 && mayTrust && (
            <Switch label="I trust this appliance" checked={trust} onChange={(on) => change({ trust: on })} />
          )}
          {licenses && (
            <>
              <TextArea label="Licence" readOnly rows={6} value={licenses} onChange={() => {}} />
              <Switch
                label="I accept the licence"
                checked={acceptLicense}
                onChange={(on) => change({ acceptLicense: on })}
              />
            </>
          )}
        </>
      )}
    </TaskDialog>
  );
}

const SystemFacts = ({ system }: { system: Appliance['systems'][number] }) => (
  <Facts
    facts={{
      System: system.system,
      Memory: system.memoryMb && formatMb(system.memoryMb),
      Processors: system.cpus,
      Disks: system.disksMb.map(formatMb).join(', '),
      Network: system.networks.join(', '),
      Description: system.description,
    }}
  />
);
