import { Disc3 } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { Drive, IsoImage, IsoLibrary } from '../../../protocol/api/virtualbox.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { isSaved } from '../../../protocol/virtualbox/states.ts';
import { may } from '../session.ts';
import { Button } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Select } from '../ui/fields.tsx';
import { Callout } from '../ui/status.tsx';
import { Loaded, useRequest } from '../use-request.tsx';
import { DiscardButton } from './task-notices.tsx';
import { attempt, isBusy } from './tasks.ts';
import { useTick } from './use-tick.ts';
import type { VmProps } from './vm-props.ts';

const MIB = 1024 * 1024;
const LIBRARY_REFRESH_MS = 3000;

interface DrivesProps extends VmProps {
  readonly drives: readonly Drive[];
  /** More buttons for a drive, by its id. */
  readonly actionsOf?: ((id: string) => ComponentChildren) | undefined;
}

export function Drives({ vm, drives, actionsOf }: DrivesProps) {
  if (drives.length === 0) {
    return <p class="muted">It has no optical drive. One is added on its page, under Storage.</p>;
  }
  const mayChange = may(vm, 'administer');
  if (mayChange && !isSaved(vm.state)) return <DriveRows vm={vm} drives={drives} actionsOf={actionsOf} />;
  return (
    <>
      {drives.map((drive) => (
        <div key={drive.id} class="vm-drive row">
          <Disc drive={drive} />
          {actionsOf?.(drive.id)}
        </div>
      ))}
      {mayChange ? (
        <Callout
          message="The discs of a saved VM cannot be changed."
          nextStep="Start it, or discard its saved state."
        >
          <DiscardButton vm={vm} />
        </Callout>
      ) : (
        <p class="muted">Only an administrator of this VM may change discs.</p>
      )}
    </>
  );
}

function DriveRows({ vm, drives, actionsOf }: DrivesProps) {
  const library = useRequest('GET /api/machines/:id/isos', { id: vm.id }, useTick(LIBRARY_REFRESH_MS));
  return (
    <>
      {drives.map((drive) => (
        <DriveRow
          key={drive.id}
          vm={vm}
          drive={drive}
          images={library.value?.images ?? []}
          actions={actionsOf?.(drive.id)}
        />
      ))}
      <Loaded answer={library}>{(value) => <LibraryNotes {...value} />}</Loaded>
    </>
  );
}

function LibraryNotes({ folders, setting, images, problems }: IsoLibrary) {
  if (folders.length === 0) {
    return (
      <Callout
        message="No folder of ISO images is allowed on this host."
        nextStep={
          setting === '--iso-dir'
            ? 'The operator allows one with --iso-dir FOLDER.'
            : "The operator allows one with this host's isoFolders in the configuration file."
        }
      />
    );
  }
  if (images.length + problems.length === 0)
    return <Callout message={`There is no ISO image in ${folders.join(' or ')}.`} />;
  return problems.map((problem) => <Callout key={problem.message} tone="warning" {...problem} />);
}

function labelOf(image: IsoImage, images: readonly IsoImage[]): string {
  const ambiguous = images.some((other) => other !== image && other.name === image.name);
  return `${ambiguous ? image.path : image.name} (${Math.ceil(image.bytes / MIB).toLocaleString()} MB)`;
}

export const placeOf = ({ controller, port, device }: Omit<Drive, 'medium'>): string =>
  `${controller}, port ${port}, device ${device}`;

const Disc = ({ drive }: { drive: Drive }) => (
  <>
    <Disc3 />
    <div class="grow">
      <strong>{drive.medium ?? 'Empty'}</strong>
      <p class="muted small">{placeOf(drive)}</p>
    </div>
  </>
);

interface RowProps extends VmProps {
  readonly drive: Drive;
  readonly images: readonly IsoImage[];
  readonly actions: ComponentChildren;
}

function DriveRow({ vm, drive, images, actions }: RowProps) {
  const [chosen, setChosen] = useState<string>();
  const [problem, setProblem] = useState<Failure>();
  const path = (images.find((image) => image.path === chosen) ?? images[0])?.path;

  async function change(iso: string | null) {
    const send = (force: boolean) =>
      attempt(vm, 'PUT /api/machines/:id/drives/:drive', { drive: drive.id, body: { iso, force } });
    setProblem(undefined);
    const failure = await send(false);
    const forced =
      failure?.params?.cause === 'drive-locked' &&
      (await confirm({
        title: `Force the disc out of “${vm.name}”?`,
        message:
          'The guest has locked the drive. Whatever is reading the disc, such as an installer, will fail.',
        action: 'Force it out',
        danger: true,
      }));
    setProblem(forced ? await send(true) : failure);
  }

  return (
    <fieldset class="vm-drive stack" aria-label={placeOf(drive)}>
      <div class="row">
        <Disc drive={drive} />
        {drive.medium !== undefined && (
          <Button busy={isBusy(vm)} onClick={() => change(null)}>
            Eject
          </Button>
        )}
        {actions}
      </div>
      {path !== undefined && (
        <div class="vm-insert">
          <Select
            label="ISO image"
            value={path}
            options={images.map((image) => ({ value: image.path, label: labelOf(image, images) }))}
            onChange={setChosen}
          />
          <Button busy={isBusy(vm)} onClick={() => change(path)}>
            Insert
          </Button>
        </div>
      )}
      {problem && <Callout tone="danger" message={problem.message} nextStep={problem.nextStep} />}
    </fieldset>
  );
}
